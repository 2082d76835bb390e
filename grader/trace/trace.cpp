#include "grader/trace/trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/unordered/unordered_flat_map.hpp>
#include <utility>

namespace heapgrade {

void link_blocks(Trace& trace) {
  boost::unordered_flat_map<uint32_t, uint32_t> slot_of_id;
  std::vector<uint64_t> sizes;
  std::vector<uint32_t> vacant;
  uint64_t live = 0;
  trace.peak_bytes = 0;
  trace.peak_op = 0;

  const auto take_slot = [&] {
    if (vacant.empty()) {
      sizes.push_back(0);
      return static_cast<uint32_t>(sizes.size() - 1);
    }
    const uint32_t slot = vacant.back();
    vacant.pop_back();
    return slot;
  };

  for (size_t i = 0; i < trace.ops.size(); ++i) {
    Op& op = trace.ops[i];
    op.slot = kNoSlot;
    if (op.makes_block()) {
      const auto [entry, is_new] = slot_of_id.try_emplace(op.id);
      if (is_new || op.kind != OpKind::reallocate) entry->second = take_slot();
      op.slot = entry->second;
      // Saturates, since a few giant requests add up to more than 64 bits.
      live = std::min<uint64_t>(live - std::min(live, sizes[op.slot]) + op.size, INT64_MAX);
      sizes[op.slot] = op.size;
    } else if (const auto entry = slot_of_id.find(op.id);
               op.kind == OpKind::free && entry != slot_of_id.end()) {
      op.slot = entry->second;
      live -= std::min(live, std::exchange(sizes[op.slot], 0));
      vacant.push_back(op.slot);
      slot_of_id.erase(entry);
    }
    if (live > trace.peak_bytes) {
      trace.peak_bytes = live;
      trace.peak_op = i + 1;
    }
  }
  trace.slot_count = static_cast<uint32_t>(sizes.size());
}

std::string describe(const Op& op) {
  const uint64_t size = op.size;
  switch (op.kind) {
    case OpKind::allocate:
      return fmt::format("#{} = malloc({})", op.id, size);
    case OpKind::calloc:
      return fmt::format("#{} = calloc({})", op.id, size);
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
