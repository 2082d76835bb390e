#include "grader/core/judge/bin_rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "grader/base/text.hpp"
#include "grader/core/lab/variants.hpp"

namespace heapgrade {
namespace {

constexpr int64_t kGranule = 16;
// An allocator may reserve up to this many bytes for itself at either end of the heap.
constexpr int64_t kEndSlack = 48;

using BrokenRule = std::optional<Finding>;

template <class... Values>
Finding broken_rule(Diagnosis diagnosis, fmt::format_string<Values...> message, Values&&... values) {
  return {.verdict = Verdict::heap_inconsistent,
          .message = fmt::format(message, std::forward<Values>(values)...),
          .diagnosis = diagnosis};
}

int64_t rounded(int64_t size) {
  return std::max(kGranule, (size + kGranule - 1) / kGranule * kGranule);
}

struct Reading {
  explicit Reading(Settings variant)
      : header(variant["header"] == "16" ? 16 : 8),
        beyond_size(variant["sizes"] == "without-header" ? header : 0),
        rounds_first(variant["sizes"] == "rounded-then-header"),
        printed_shift(variant["printed"] == "payload" ? header : 0),
        available_shift(variant["available"] == "payload" ? beyond_size - header
                        : variant["available"] == "whole" ? beyond_size
                                                          : 0),
        next_fit(variant["fit"] == "next"),
        checks_available(variant["checked"] != "blocks" && variant["checked"] != "refill"),
        checks_halving(variant["checked"] == "refill" && variant["refill"] != "larger") {}

  // Returns the size that a dump would list for the block that serves `request`.
  int64_t size_for(int64_t request) const {
    return beyond_size != 0 ? rounded(request)
                            : rounded((rounds_first ? rounded(request) : request) + header);
  }
  // Returns how large a gap between blocks must be to count as lost space. The threshold is higher if sizes
  // are multiples of kGranule and a header is half of that, since splitting then has to leave small gaps.
  int64_t slack() const { return beyond_size % kGranule == 0 ? kGranule : 3 * kGranule; }

  int64_t header;
  int64_t beyond_size;  // the bytes that a block takes beyond its listed size
  bool rounds_first;
  int64_t printed_shift;
  int64_t available_shift;
  bool next_fit;
  bool checks_available;
  bool checks_halving;
};

struct Chunk {
  enum class Kind : uint8_t { live, binned, large };
  int64_t start = 0;
  int64_t size = 0;  // the listed size; for a live block, the size that it would be listed with
  int64_t end = 0;
  Kind kind = Kind::live;

  bool holds(int64_t offset) const { return start <= offset && offset < end; }
};
using Chunks = std::vector<Chunk>;

const Chunk* holding(const Chunks& chunks, int64_t offset) {
  const auto found = std::ranges::find_if(chunks, [&](const Chunk& chunk) { return chunk.holds(offset); });
  return found == chunks.end() ? nullptr : &*found;
}

class Inspector {
 public:
  explicit Inspector(const Settings& variant) : reading_(variant) {}

  bool saw_next_fit() const { return saw_next_fit_; }

  BrokenRule step(const Op* op, const Step& step) {
    if (step.dump.has_cycle())
      return broken_rule(Diagnosis::cycle, "A free list has a cycle, so printing it never ends.");
    heap_end_ = step.dump.end;
    const Chunks before = std::exchange(free_, free_chunks(step.dump));
    BrokenRule found;
    if (op != nullptr && op->makes_block() && (op->size > 0 || step.address))
      found = check_allocation(before, static_cast<int64_t>(op->size), step.address);
    if (op != nullptr && !found && step.operand && (step.address || !op->makes_block() || op->size == 0))
      found = check_release(*step.operand - reading_.header);
    if (op != nullptr && !op->makes_block()) follow_merged_rover(before);
    if (!found) found = check_layout(step.dump, step.address);
    return found || !reading_.checks_available ? found : check_available(step.dump);
  }

 private:
  // Returns the dump's free blocks, in list order.
  Chunks free_chunks(const Dump& dump) {
    Chunks chunks;
    for (const Dump::List& list : dump.lists) {
      const auto bin = parse_integer(list.name.substr(0, list.name.find('-')));
      if (bin) largest_bin_ = std::max(largest_bin_, std::min<int64_t>(*bin, INT32_MAX));
      for (const Dump::Node& node : list.nodes) {
        const Dump::Block* block = dump.block_at(node.offset);
        const int64_t start = node.offset - reading_.printed_shift;
        const int64_t size =
            std::clamp<int64_t>(bin.value_or(block == nullptr ? 0 : block->size), INT32_MIN, INT32_MAX);
        chunks.push_back({start, size, start + size + reading_.beyond_size,
                          bin ? Chunk::Kind::binned : Chunk::Kind::large});
      }
    }
    return chunks;
  }

  BrokenRule check_allocation(const Chunks& before, int64_t request, std::optional<int64_t> address) {
    const int64_t size = request == 0 ? size_given(address.value_or(0)) : reading_.size_for(request);
    Chunks large = before;
    std::erase_if(large, [](const Chunk& chunk) { return chunk.kind != Chunk::Kind::large; });
    const Chunk* source = nullptr;
    if (address) {
      const int64_t start = *address - reading_.header;
      live_[start] = {start, size, start + size + reading_.beyond_size};
      source = holding(before, start);
    }
    BrokenRule found = size > largest_bin_ ? check_large_fit(large, size, source, address.has_value())
                                           : check_small_fit(before, size, source, address.has_value());
    if (!found && source != nullptr && reading_.checks_halving) found = check_halving(*source, size);
    if (source != nullptr && source->kind == Chunk::Kind::large) move_rover(large, *source);
    return found;
  }

  // Returns the size of the block given for a zero-byte request, which may have been rounded up before or
  // after its header was added.
  int64_t size_given(int64_t address) const {
    const int64_t start = address - reading_.header;
    const int64_t smallest_end = start + kGranule + reading_.beyond_size;
    const bool is_smallest =
        smallest_end >= heap_end_ || live_.contains(smallest_end) || holding(free_, smallest_end) != nullptr;
    return is_smallest ? kGranule : reading_.size_for(0);
  }

  BrokenRule check_small_fit(const Chunks& before, int64_t size, const Chunk* source, bool served) const {
    const auto stocked = [&](int64_t bin) {
      return std::ranges::any_of(
          before, [&](const Chunk& chunk) { return chunk.kind == Chunk::Kind::binned && chunk.size == bin; });
    };
    if (stocked(size) &&
        (!served || (source != nullptr && (source->kind != Chunk::Kind::binned || source->size != size)))) {
      return broken_rule(Diagnosis::wrong_fit,
                         "The {}-byte bin had a block, but the request was not served from it.", size);
    }
    // If the request's own bin is empty but two particular larger bins have blocks, the allocator must split
    // a binned block, not fail or use the large list. Whichever larger bin it refills from, one of these two
    // could have served the request.
    if (!stocked(size) && stocked(2 * size) && stocked(2 * size + kGranule) &&
        (!served || (source != nullptr && source->kind == Chunk::Kind::large))) {
      return broken_rule(
          Diagnosis::did_not_split,
          "The {}-byte bin was empty, and should have been refilled by splitting a block from a larger bin.",
          size);
    }
    const auto ample = std::ranges::find_if(
        before, [&](const Chunk& chunk) { return chunk.size >= 2 * largest_bin_ + 2 * kGranule; });
    if (served || ample == before.end()) return std::nullopt;
    return broken_rule(Diagnosis::wrong_fit,
                       "The request failed, but the large list had {} bytes at {} to refill the bin from.",
                       ample->size, ample->start);
  }

  // Checks that an empty bin was refilled by halving, or by going down one size at a time. Halving uses only
  // bins that are a power of two times the size, and going down a size at a time leaves several pieces.
  BrokenRule check_halving(const Chunk& source, int64_t size) const {
    const bool is_doubled =
        source.size % size == 0 && std::has_single_bit(static_cast<uint64_t>(source.size / size));
    const auto pieces =
        std::ranges::count_if(free_, [&](const Chunk& chunk) { return source.holds(chunk.start); });
    if (source.kind != Chunk::Kind::binned || is_doubled || source.size <= 2 * size + 2 * kGranule ||
        pieces != 1)
      return std::nullopt;
    return broken_rule(
        Diagnosis::did_not_split,
        "The {0}-byte bin was empty, and your code cut one block from a block of {1}. It should allocate "
        "{2} bytes, return one half and free the other, so that the bin has a block for next time.",
        size, source.size, 2 * size);
  }

  BrokenRule check_large_fit(const Chunks& large, int64_t size, const Chunk* source, bool served) {
    const auto fit_from = [&](size_t from) -> const Chunk* {
      for (size_t i = 0; i < large.size(); ++i) {
        if (const Chunk& chunk = large[(from + i) % large.size()]; chunk.size >= size) return &chunk;
      }
      return nullptr;
    };
    const Chunk* first = fit_from(0);
    if (first == nullptr) return std::nullopt;
    if (!served)
      return broken_rule(Diagnosis::wrong_fit, "The request failed, but the large list had {} bytes at {}.",
                         first->size, first->start);
    if (source == nullptr || source->start == first->start) return std::nullopt;
    for (size_t i = 0; reading_.next_fit && i < large.size(); ++i) {
      if (!may_be_rover(large, i) || fit_from(i)->start != source->start) continue;
      saw_next_fit_ = true;
      return std::nullopt;
    }
    return broken_rule(
        Diagnosis::wrong_fit,
        "Your code used the block at {} (size {}), but the first on the large list that fits is at "
        "{} (size {}).",
        source->start, source->size, first->start, first->size);
  }

  // Records where a next-fit search may resume (its rover): at the remainder of the last block used, or at
  // the block after it. If neither is still on the list, the search may resume anywhere.
  void move_rover(const Chunks& large, const Chunk& source) {
    const auto used = std::ranges::find(large, source.start, &Chunk::start);
    rovers_ = {source, used + 1 == large.end() ? large.front() : *(used + 1)};
  }

  bool overlaps_rover(const Chunk& chunk) const {
    return std::ranges::any_of(
        rovers_, [&](const Chunk& rover) { return chunk.start < rover.end && rover.start < chunk.end; });
  }

  // Updates `rovers_`, the blocks at which a next-fit search may resume, after a merge. Merging takes a block
  // off the list, so if the search could resume there, it may now resume at the next member.
  void follow_merged_rover(Chunks before) {
    std::erase_if(before, [](const Chunk& chunk) { return chunk.kind != Chunk::Kind::large; });
    for (size_t i = 0; i < before.size(); ++i) {
      const Chunk* now = holding(free_, before[i].start);
      if (now != nullptr && now->size != before[i].size && overlaps_rover(before[i]))
        rovers_.push_back(before[(i + 1) % before.size()]);
    }
  }

  bool may_be_rover(const Chunks& large, size_t index) const {
    const auto is_rover = [&](const Chunk& chunk) { return overlaps_rover(chunk); };
    // A next-fit search may also resume just after the block that absorbed its resume point (its rover), as
    // happens in an allocator that stores the rover as an address.
    const Chunk& previous = large[(index + large.size() - 1) % large.size()];
    const bool follows_merged = !rovers_.empty() && previous.holds(rovers_.front().end - 1);
    return is_rover(large[index]) || follows_merged || std::ranges::none_of(large, is_rover);
  }

  BrokenRule check_release(int64_t start) {
    const auto entry = live_.extract(start);
    if (entry.empty()) return std::nullopt;
    const Chunk& block = entry.mapped();
    const Chunk* now = holding(free_, start);
    if (now == nullptr)
      return broken_rule(Diagnosis::lost_space,
                         "The freed block at {} (size {}) is on no list, so its space is lost.", start,
                         block.size);
    if (now->kind == Chunk::Kind::large) rovers_.push_back(*now);  // K&R's allocator resumes at the last free
    if (now->start != start) return std::nullopt;                  // the block was merged

    const auto next_live = live_.upper_bound(start);
    const bool overreaches =
        std::ranges::any_of(
            free_, [&](const Chunk& other) { return other.start > start && other.start < now->end; }) ||
        (next_live != live_.end() && next_live->first < now->end);
    if (now->kind == Chunk::Kind::binned && (now->size < block.size || overreaches)) {
      return broken_rule(Diagnosis::wrong_list,
                         "The freed block at {} has size {}, but is on the wrong list: the {}-byte bin.",
                         start, block.size, now->size);
    }
    if (now->kind == Chunk::Kind::large && now->size == block.size && block.size <= largest_bin_) {
      return broken_rule(
          Diagnosis::wrong_list,
          "The freed block at {} has size {}, so it belongs in that bin, not on the large list.", start,
          block.size);
    }
    return std::nullopt;
  }

  BrokenRule check_layout(const Dump& dump, std::optional<int64_t> returned) const {
    Chunks all = free_;
    for (const auto& [start, chunk] : live_) all.push_back(chunk);
    std::ranges::stable_sort(all, {}, &Chunk::start);
    if (all.empty() || all.front().start >= dump.start + kEndSlack)
      return broken_rule(Diagnosis::lost_space,
                         "The start of the heap is in no block, so its space is lost.");
    for (size_t i = 0; i < all.size(); ++i) {
      const Chunk& chunk = all[i];
      const bool is_last = i + 1 == all.size();
      if (chunk.size <= 0)
        return broken_rule(
            Diagnosis::needless_split,
            "The large list has a block of size {} at {}. A remainder under {} bytes goes with the "
            "allocated block.",
            chunk.size, chunk.start, kGranule);
      if (chunk.start < dump.start || chunk.end > dump.end) {
        return broken_rule(Diagnosis::wrong_size,
                           "The block at {} (size {}) does not lie inside the {}-byte heap.", chunk.start,
                           chunk.size, dump.end);
      }
      const int64_t next = is_last ? dump.end : all[i + 1].start;
      if (next < chunk.end) return overlapping(chunk, all[i + 1]);
      const bool live = chunk.kind == Chunk::Kind::live;
      if (next - chunk.end < (is_last ? kEndSlack : reading_.slack()) + (live ? reading_.beyond_size : 0))
        continue;
      if (returned == chunk.start + reading_.header) {
        return broken_rule(
            Diagnosis::lost_space,
            "The new block at {} needs {} bytes, but the {} after it are on no list. Split the "
            "block, and put the rest back.",
            chunk.start, chunk.size, next - chunk.end);
      }
      return broken_rule(Diagnosis::lost_space,
                         "The {} bytes at {} are on no list and in no block, so that space is lost.",
                         next - chunk.end, chunk.end);
    }
    return std::nullopt;
  }

  static Finding overlapping(const Chunk& first, const Chunk& second) {
    if (first.start == second.start) {
      const bool in_use = first.kind == Chunk::Kind::live || second.kind == Chunk::Kind::live;
      return broken_rule(Diagnosis::stale_list_entry, "The block at {} is {}.", first.start,
                         in_use ? "in use, but still on a free list" : "on two free lists");
    }
    if (first.kind == Chunk::Kind::live) {
      return broken_rule(
          Diagnosis::wrong_size,
          "The block at {} needs {} bytes once rounded to {}, but the next block starts {} bytes on.",
          first.start, first.size, kGranule, second.start - first.start);
    }
    return broken_rule(Diagnosis::wrong_size,
                       "The free block at {} has size {}, so it overlaps the block at {}.", first.start,
                       first.size, second.start);
  }

  BrokenRule check_available(const Dump& dump) const {
    int64_t total = 0;
    for (const Chunk& chunk : free_) total += chunk.size + reading_.available_shift;
    for (const auto& [name, what] : {std::pair{"available", "alloc_available returns"},
                                     std::pair{"AVAILABLE", "the AVAILABLE line says"}}) {
      const auto claimed = dump.counters.find(name);
      if (claimed != dump.counters.end() && claimed->second == total) continue;
      return broken_rule(Diagnosis::wrong_available, "The free lists hold {} bytes, but {} {}.", total, what,
                         claimed == dump.counters.end() ? "nothing" : std::to_string(claimed->second));
    }
    return std::nullopt;
  }

  Reading reading_;
  int64_t heap_end_ = 0;
  int64_t largest_bin_ = 0;
  Chunks free_;
  std::map<int64_t, Chunk> live_;
  Chunks rovers_;
  bool saw_next_fit_ = false;
};

}  // namespace

Outcome check_bin_rules(const Trace& trace, const Recording& recording, const Settings& variant) {
  Inspector inspector(variant);
  Outcome outcome;
  if (satisfies(variant, {{"checked", "none"}})) return outcome;
  for (size_t op = 0; op < recording.steps.size() && !outcome.finding; ++op) {
    outcome.finding = inspector.step(op == 0 ? nullptr : &trace.ops[op - 1], recording.steps[op]);
    if (outcome.finding) outcome.finding->op = op;
  }
  if (inspector.saw_next_fit()) outcome.features.insert(Feature::next_fit);
  return outcome;
}

}  // namespace heapgrade
