// Detects overlapping blocks in nearly constant time.
#pragma once

#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace heapgrade {

// Holds disjoint ranges of granules (units of alignment), each given by its first and last granule. Unlike in
// a search tree, every operation takes about the same time, whatever the number and length of the ranges.
//
// A range is stored as two marks, 2 * first and 2 * last + 1. Marks are bits in a sparse 64-way tree, in
// which a set bit at one level means that a word of the level below is not zero.
class Occupancy {
 public:
  bool intersects(uint64_t first, uint64_t last) const;
  void add(uint64_t first, uint64_t last);
  void remove(uint64_t first, uint64_t last);

 private:
  static constexpr size_t kLevels = 7;  // for granules up to 2^41

  void set(uint64_t mark);
  void clear(uint64_t mark);
  std::optional<uint64_t> last_up_to(uint64_t mark, size_t level) const;

  uint64_t& word(size_t level, uint64_t index);
  uint64_t peek(size_t level, uint64_t index) const;

  // The bitmap's words are allocated in runs of 64, so that those for a compact heap are close together and
  // stay in the processor's cache.
  using Run = std::array<uint64_t, 64>;
  // The runs for about the first 32 MiB of heap are found by index, and the rest by hashing.
  static constexpr uint64_t kNearRuns = 2048;
  std::array<std::vector<std::unique_ptr<Run>>, kLevels> near_;
  std::array<boost::unordered_flat_map<uint64_t, std::unique_ptr<Run>>, kLevels> far_;
};

}  // namespace heapgrade
