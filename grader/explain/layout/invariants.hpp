// Checks a student's heap against the usual allocator invariants, using the learnt layout.
#pragma once

#include "grader/explain/layout/samples.hpp"

namespace heapgrade::explain {

// The invariants are ordered so that causes come before their effects.
enum class Invariant : uint8_t {
  tiling,
  fills_heap,
  big_enough,
  marked_used,
  marked_free,
  footer_size,
  footer_state,
  preceding_bit,
  lists_hold_free_blocks,
  free_blocks_are_listed,
  back_links,
  first_back_link,
  markers_name_blocks,
};
constexpr size_t kInvariantCount = static_cast<size_t>(Invariant::markers_name_blocks) + 1;

struct InvariantViolation {
  Invariant invariant = Invariant::tiling;
  uint64_t block = 0;
  std::vector<uint64_t> words;  // addresses of the words that disagree, or that should have changed
  std::string sentence;
};

// Checks the invariants that this allocator keeps most of the time, and a few that every allocator must keep.
class HeapChecker {
 public:
  HeapChecker(const Layout& layout, std::span<const MemoryHistory> histories);

  // Returns the violations in the heap after operation `op`, causes first. The operation must have returned.
  std::vector<InvariantViolation> violations(const MemoryHistory& history, size_t op) const;

 private:
  const Layout& layout_;
  std::array<bool, kInvariantCount> is_kept_{};
};

}  // namespace heapgrade::explain
