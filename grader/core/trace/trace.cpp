#include "grader/core/trace/trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <utility>

namespace heapgrade {

namespace {

// Maps each id to its live block. Real traces number blocks from 0, so small ids index a vector.
class Names {
 public:
  struct Block {
    uint64_t size = 0;
    uint32_t slot = kNoSlot;
    uint32_t freed_by = 0;  // the operation that freed the block, counted from 1
  };

  explicit Names(const std::vector<Op>& ops) {
    size_t count = 0;
    for (const Op& op : ops) count = op.id < ops.size() ? std::max<size_t>(count, op.id + 1) : count;
    small_.resize(count);
  }

  Block& operator[](uint32_t id) { return id < small_.size() ? small_[id] : large_[id]; }
  void prefetch(uint32_t id) const {
    if (id < small_.size()) __builtin_prefetch(&small_[id]);
  }

 private:
  std::vector<Block> small_;
  boost::unordered_flat_map<uint32_t, Block> large_;
};

// Returns the slot of the block that a deliberately invalid free refers to, or kNoSlot if the free might be
// valid. A double free might be valid after any allocation, since that may have reused the address.
uint32_t slot_of_bad_free(const Trace& trace, const Op& op, const Names::Block& block,
                          size_t last_allocation) {
  if (op.kind == OpKind::free_inside) return op.size > 0 && op.size < block.size ? block.slot : kNoSlot;
  return op.kind == OpKind::free_again && block.freed_by > last_allocation
             ? trace.ops[block.freed_by - 1].slot
             : kNoSlot;
}

}  // namespace

void link_blocks(Trace& trace) {
  Names names(trace.ops);
  std::vector<uint32_t> vacant;
  uint64_t live = 0;
  size_t last_allocation = 0;
  trace.slot_count = 0;
  trace.peak_bytes = 0;
  trace.peak_op = 0;
  trace.bytes_to_copy = 0;

  const auto take_slot = [&] {
    if (vacant.empty()) return trace.slot_count++;
    const uint32_t slot = vacant.back();
    vacant.pop_back();
    return slot;
  };

  for (size_t i = 0; i < trace.ops.size(); ++i) {
    names.prefetch(trace.ops[std::min(i + 16, trace.ops.size() - 1)].id);
    Op& op = trace.ops[i];
    op.slot = kNoSlot;
    if (op.is_bad_free()) op.slot = slot_of_bad_free(trace, op, names[op.id], last_allocation);
    if (op.kind > OpKind::free) continue;
    if (op.makes_block()) last_allocation = i + 1;
    Names::Block& block = names[op.id];
    if (op.makes_block() && (op.kind != OpKind::reallocate || block.slot == kNoSlot))
      block = {0, take_slot()};
    op.slot = block.slot;
    if (op.kind == OpKind::calloc || op.kind == OpKind::reallocate)
      trace.bytes_to_copy += std::min<uint64_t>(op.size, 1 << 20);
    // The sum saturates, since a few giant requests could overflow 64 bits.
    live = std::min<uint64_t>(live - std::min(live, block.size) + op.size, INT64_MAX);
    if (op.kind == OpKind::free && op.slot != kNoSlot) {
      vacant.push_back(op.slot);
      block = {.freed_by = block.size > 0 ? static_cast<uint32_t>(i + 1) : 0};
    }
    block.size = op.size;
    if (live > trace.peak_bytes) {
      trace.peak_bytes = live;
      trace.peak_op = i + 1;
    }
  }
}

size_t first_doubtful_free(const Trace& trace) {
  const auto found = std::ranges::find_if(trace.ops, [](const Op& op) {
    return (op.kind == OpKind::free_again || op.kind == OpKind::free_inside) && op.slot == kNoSlot;
  });
  return found == trace.ops.end() ? 0 : static_cast<size_t>(found - trace.ops.begin()) + 1;
}

std::string describe(const Op& op) {
  const uint64_t size = op.size;
  switch (op.kind) {
    case OpKind::allocate:
      return fmt::format("#{} = malloc({})", op.id, size);
    case OpKind::calloc:
      return fmt::format("#{} = calloc({})", op.id, size);
    case OpKind::aligned:
      return fmt::format("#{} = memalign({} bytes, aligned to {})", op.id, size, op.alignment());
    case OpKind::free_again:
      return fmt::format("free(#{}) again", op.id);
    case OpKind::free_inside:
      return fmt::format("free(#{} + {})", op.id, size);
    case OpKind::free_foreign:
      return size == 0 ? "free(a pointer before the heap)" : "free(a pointer beyond the heap)";
    case OpKind::reallocate:
      return fmt::format("realloc(#{}, {})", op.id, size);
    case OpKind::free:
      return op.slot == kNoSlot ? "free(NULL)" : fmt::format("free(#{})", op.id);
    case OpKind::free_at:
      return fmt::format("free(address {})", size);
    case OpKind::print:
      break;
  }
  return "print";
}

}  // namespace heapgrade
