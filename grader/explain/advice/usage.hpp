// How an allocator used its heap over one trace, worked out from where it put each block and nothing else.
#pragma once

#include "grader/core/judge/finding.hpp"

namespace heapgrade::explain {

// Why free space that was large enough for a request did not serve it.
enum class Waste : uint8_t { none, not_reused, not_merged_left, not_merged_right, not_merged, not_split };

// A request that made the heap grow, or that was refused, and the largest stretch then free.
struct Growth {
  size_t op = 0;
  uint64_t request = 0;
  uint64_t free_bytes = 0;  // all that was not payload
  uint64_t gap_at = 0;
  uint64_t gap_size = 0;
  size_t freed_blocks = 0;   // that lay in the stretch
  uint64_t size_before = 0;  // of the block just before it
  Waste waste = Waste::none;
};

// A realloc that copied its block, though there was room where it lay.
struct NeedlessMove {
  size_t op = 0;
  uint64_t old_size = 0;
  uint64_t new_size = 0;
  std::optional<uint64_t> room;  // up to the next block; none if it was the heap's last
};

struct Usage {
  Space space;
  std::vector<Growth> growths;  // a sample, spread evenly over the bytes grown
  uint64_t bytes_moved = 0;
  size_t moves_sampled = 0;
  std::vector<NeedlessMove> needless_moves;  // among those
};

// `placements` may stop at a request that was refused.
Usage usage_of(const Trace& trace, const std::vector<Placement>& placements);

}  // namespace heapgrade::explain
