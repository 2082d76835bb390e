// Works out how an allocator used its heap over one trace, using only where it placed each block.
#pragma once

#include "grader/core/judge/finding.hpp"

namespace heapgrade::explain {

// The reason why free space that was large enough for a request was not used for it.
enum class Waste : uint8_t { none, not_reused, not_merged_left, not_merged_right, not_merged, not_split };

// A request that grew the heap or was refused, and the largest gap between payloads at that time.
struct Growth {
  size_t op = 0;
  uint64_t request = 0;
  uint64_t free_bytes = 0;  // all the heap's bytes that were not payload
  uint64_t gap_at = 0;
  uint64_t gap_size = 0;
  size_t freed_blocks = 0;   // the number of freed blocks that lay in the gap
  uint64_t size_before = 0;  // the size of the payload just before the gap
  Waste waste = Waste::none;
};

// A realloc that moved its block although there was room to resize it in place.
struct NeedlessMove {
  size_t op = 0;
  uint64_t old_size = 0;
  uint64_t new_size = 0;
  std::optional<uint64_t> room;  // bytes up to the next block; none if this block was the last
};

struct Usage {
  Space space;
  std::vector<Growth> growths;  // a sample, spread evenly over the bytes grown
  uint64_t bytes_moved = 0;
  size_t moves_sampled = 0;
  std::vector<NeedlessMove> needless_moves;  // found among the sampled moves
};

// Analyses one trace. `placements` may end early, at a request that was refused.
Usage usage_of(const Trace& trace, const std::vector<Placement>& placements);

}  // namespace heapgrade::explain
