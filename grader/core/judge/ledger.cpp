#include "grader/core/judge/ledger.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "grader/base/text.hpp"
#include "grader/protocol/pattern.h"

namespace heapgrade {

Ledger::Ledger(const HeapRules& rules, const HeapMemory& memory, uint32_t slot_count)
    : rules_(rules), memory_(memory), blocks_(slot_count), alignment_(rules.alignment) {}

// Records the heap size that the plugin reports, which may only grow, up to the lab's limit. Under-reporting
// gains nothing, because every block must lie inside that size, and every byte past it must be zero.
void Ledger::note_heap_size(uint64_t claimed) {
  heap_size_ = std::clamp(claimed, heap_size_, rules_.limit);
  most_mapped_ = std::max(most_mapped_, heap_size_ - holes_.bytes());
}

std::optional<Finding> Ledger::enter_growth(uint64_t heap_size, std::span<const hg_change> changes) {
  for (const hg_change& change : rules_.source == HeapSource::system ? changes : changes.first(0)) {
    if (auto finding = apply(change)) return finding;
  }
  note_heap_size(heap_size);
  return std::nullopt;
}

// Records one map or unmap call, and returns a finding if it unmapped a live block. Falsely reporting an
// unmapped range (a hole) gains nothing: it is whole pages, no block may lie in it, and nothing else can be
// stored there.
std::optional<Finding> Ledger::apply(const hg_change& change) {
  const auto below = [](uint64_t offset) { return offset / HG_PAGE * HG_PAGE; };
  const auto above = [&](uint64_t offset) { return below(offset + HG_PAGE - 1); };
  note_heap_size(change.heap_size);
  const uint64_t to = std::min(uint64_t{change.offset} + change.size, rules_.limit);
  const uint64_t from = std::min<uint64_t>(change.offset, to);
  holes_.add(above(heap_size_), below(from), false);
  if (change.is_unmap != 0) {
    holes_.add(above(from), below(to), true);
  } else {
    holes_.remove(below(from), above(to));
  }
  note_heap_size(to);
  cost_so_far_ += kBlockCost + (change.is_unmap != 0 ? to - from : 0);
  if (change.is_unmap == 0 || above(from) >= below(to)) return std::nullopt;

  const Block pages{rules_.address + above(from), below(to) - above(from)};
  const auto [first, last] = granules(pages);
  if (!occupied_.intersects(first, last)) return std::nullopt;
  return Finding{
      .verdict = Verdict::payload_corrupted,
      .message = fmt::format("Your code gave back {} at {}, though block {} is still in use there.",
                             byte_count(pages.size), place(pages.address),
                             describe(*live_block_within(pages.address, pages.address + pages.size))),
      .diagnosis = Diagnosis::unmapped_live_block};
}

std::optional<Finding> Ledger::enter(const Op& op, const hg_reply& reply, bool null_allowed,
                                     std::span<const hg_change> changes) {
  cost_so_far_ += kBlockCost;
  const bool is_refused = op.makes_block() && reply.address == 0 && op.size > 0;
  // A failed realloc leaves the block as it was.
  const bool ends_block =
      op.slot != kNoSlot && !op.is_bad_free() && !(is_refused && (rules_.payloads || !null_allowed));
  const Block old = ends_block ? blocks_[op.slot] : Block{};
  if (ends_block) forget(op.slot);
  if (auto finding = enter_growth(reply.heap_size, changes)) return finding;
  if (op.slot == kNoSlot) return std::nullopt;

  if (is_refused && !null_allowed) {
    const uint64_t mapped = heap_size_ - holes_.bytes();
    const std::string heap =
        mapped == rules_.limit
            ? "in a heap of " + byte_count(mapped)
            : fmt::format("and the heap at {} of its {}", byte_count(mapped), byte_count(rules_.limit));
    return Finding{Verdict::out_of_memory,
                   fmt::format("It returned NULL for {}, with {} in use {}.", counted(op.size, "byte"),
                               byte_count(live_bytes_), heap)};
  }
  if (!op.makes_block() || reply.address == 0) return std::nullopt;

  if (auto finding = rules_.payloads ? check_placement(op, reply.address) : std::nullopt) return finding;
  blocks_[op.slot] = {reply.address, op.size, op.id};
  if (op.size > 0 && rules_.payloads) {
    const auto [first, last] = granules(blocks_[op.slot]);
    occupied_.add(first, last);
  }
  const uint64_t span = hg_pattern_span(op.size);
  live_bytes_ += span;
  const uint64_t kept = std::min<uint64_t>(span, hg_pattern_span(old.size));
  cost_so_far_ += span - kept;
  bytes_kept_ += kept;
  bytes_moved_ += old.address == reply.address ? 0 : kept;
  highest_end_ = std::max<uint64_t>(highest_end_, reply.address - rules_.address + op.size);
  return std::nullopt;
}

void Ledger::forget(uint32_t slot) {
  const Block old = std::exchange(blocks_[slot], {});
  live_bytes_ -= hg_pattern_span(old.size);
  if (old.size == 0 || !rules_.payloads) return;
  const auto [first, last] = granules(old);
  occupied_.remove(first, last);
}

// Returns a block's first and last granule (unit of alignment). Blocks start on granule boundaries, so two
// blocks share a granule only if they share a byte.
std::pair<uint64_t, uint64_t> Ledger::granules(const Block& block) const {
  const uint64_t offset = block.address - rules_.address;
  const int shift = std::countr_zero(rules_.alignment);
  return {offset >> shift, (offset + block.size - 1) >> shift};
}

const Ledger::Block* Ledger::live_block_within(uint64_t from, uint64_t to) const {
  const auto found = std::ranges::find_if(blocks_, [&](const Block& block) {
    return block.size > 0 && block.address < to && from < block.address + block.size;
  });
  return found == blocks_.end() ? nullptr : &*found;
}

std::optional<Finding> Ledger::check_placement(const Op& op, uint64_t address) const {
  const Block block{address, op.size, op.id};
  const uint64_t offset = address - rules_.address;
  if (offset > heap_size_) {
    const bool minus_one = address == UINT32_MAX || address == UINT64_MAX;
    return Finding{
        Verdict::out_of_heap,
        minus_one
            ? "It returned (void *)-1, which is how sbrk fails. Check for that, and return NULL."
            : fmt::format("It returned {}, which is outside the {}-byte heap.", place(address), heap_size_)};
  }
  if (const uint64_t alignment = std::max(alignment_, op.alignment()); (address & (alignment - 1)) != 0) {
    return Finding{Verdict::misaligned,
                   fmt::format("It returned {}, which is not a multiple of {}.", place(address), alignment)};
  }
  if (block.size > heap_size_ - offset) {
    return Finding{Verdict::out_of_heap,
                   fmt::format("The new block {} runs {} past the end of the heap.", describe(block),
                               counted(offset + block.size - heap_size_, "byte"))};
  }
  if (holes_.intersects(offset, offset + block.size)) {
    return Finding{Verdict::out_of_heap,
                   fmt::format("The new block {} reaches memory that is not mapped: your code has "
                               "given it back, or never asked for it.",
                               describe(block))};
  }
  const auto [first, last] = granules(block);
  if (block.size == 0 || !occupied_.intersects(first, last)) return std::nullopt;
  const Block& other = *live_block_within(address, address + block.size);
  return Finding{Verdict::overlap, fmt::format("The new block {} overlaps block {}, which is still in use.",
                                               describe(block), describe(other))};
}

std::optional<Finding> Ledger::check_payloads() const {
  if (!rules_.payloads) return std::nullopt;
  for (uint32_t slot = 0; slot < blocks_.size(); ++slot) {
    const Block& block = blocks_[slot];
    if (const Block& soon = blocks_[std::min<size_t>(slot + 12, blocks_.size() - 1)]; soon.size != 0) {
      for (uint64_t at = 0; at < std::min<uint64_t>(soon.size + 63, 256); at += 64)
        __builtin_prefetch(bytes_at(soon.address + at));
    }
    if (block.size == 0) continue;
    const size_t span = hg_pattern_span(block.size);
    const size_t at = hg_pattern_mismatch(bytes_at(block.address), pattern(block.id, slot), 0, span);
    if (at != span) return damaged(block.address + at);
  }
  return check_holes();
}

std::optional<Finding> Ledger::check_holes() const {
  constexpr uint64_t kWorthAsking = 16 * uint64_t{HG_PAGE};
  for (const auto& [from, hole] : holes_.by_start()) {
    if (hole.was_mapped) {
      const std::span bytes(bytes_at(rules_.address + from), hole.to - from);
      if (bytes[0] == HG_UNMAPPED && std::ranges::equal(bytes.first(bytes.size() - 1), bytes.subspan(1)))
        continue;
      const auto changed =
          std::ranges::find_if(bytes, [](unsigned char byte) { return byte != HG_UNMAPPED; });
      return damaged(rules_.address + from + static_cast<uint64_t>(changed - bytes.begin()) % bytes.size());
    }
    // In a large unmapped range (a hole), checks only the pages that have been touched. The range can be
    // huge, and reading an untouched page would allocate it.
    const HeapMemory::Stretch whole{HG_MARGIN + from, HG_MARGIN + hole.to};
    for (const auto& touched :
         hole.to - from < kWorthAsking ? std::vector{whole} : memory_.touched_from(whole.from, whole.to)) {
      if (auto finding = first_written(touched.from, touched.to)) return finding;
    }
  }
  return std::nullopt;
}

// Returns a finding for the first non-zero byte in [from, to), if any. The offsets count from HG_MARGIN bytes
// before the heap's start.
std::optional<Finding> Ledger::first_written(uint64_t from, uint64_t to) const {
  const size_t at = hg_first_nonzero(memory_.data(), from, to);
  return at == to ? std::nullopt : std::optional(damaged(rules_.address - HG_MARGIN + at));
}

std::optional<Finding> Ledger::check_surroundings(uint64_t skip_to) const {
  if (auto finding = first_written(0, HG_MARGIN)) return finding;
  for (const auto& [from, to] : memory_.touched_from(HG_MARGIN + std::max(heap_size_, skip_to))) {
    if (auto finding = first_written(from, to)) return finding;
  }
  return std::nullopt;
}

Finding Ledger::damaged(uint64_t address) const {
  if (address < rules_.address) {
    return {Verdict::out_of_heap,
            fmt::format("Your code wrote to {}, before the start of the heap.", place(address))};
  }
  if (address - rules_.address >= heap_size_) {
    // Reports the start of the 4-byte word, because the write may have begun with zero bytes, which cannot be
    // told from untouched memory.
    address = std::max(address / 4 * 4, rules_.address + heap_size_);
    return {Verdict::out_of_heap, fmt::format("Your code wrote to {}, past the end of the {}-byte heap.",
                                              place(address), heap_size_)};
  }
  if (const uint64_t offset = address - rules_.address; holes_.intersects(offset, offset + 1)) {
    return {.verdict = Verdict::out_of_heap,
            .message = fmt::format(
                "Your code wrote to {}, which is not mapped: it has been given back, or was never asked for.",
                place(address / 4 * 4)),
            .in_hole = address};
  }
  const Block* block = live_block_within(address, address + 1);
  if (block == nullptr)
    return {Verdict::payload_corrupted, "Your code overwrote a block that is still in use."};
  return {Verdict::payload_corrupted,
          fmt::format("Your code overwrote byte {} of block {}, which is still in use. Look for a header, "
                      "footer or link written at the wrong offset, or a block that is too small.",
                      address - block->address, describe(*block))};
}

std::optional<uint32_t> Ledger::slot_at(uint64_t address) const {
  const auto found = std::ranges::find(blocks_, address, &Block::address);
  return found == blocks_.end() ? std::nullopt
                                : std::optional(static_cast<uint32_t>(found - blocks_.begin()));
}

std::string Ledger::place(uint64_t address) const {
  const bool near_heap = address - (rules_.address - HG_MARGIN) < memory_.size();
  return near_heap ? fmt::format("heap{:+}", static_cast<int64_t>(address - rules_.address))
                   : fmt::format("{:#x}", address);
}

std::string Ledger::describe(const Block& block) const {
  return fmt::format("#{} ({} at {})", block.id, counted(block.size, "byte"), place(block.address));
}

}  // namespace heapgrade
