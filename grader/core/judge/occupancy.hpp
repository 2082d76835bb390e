#pragma once

#include <array>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace heapgrade {

// A set of disjoint ranges of granules, each given by its first and last. Every operation takes about the
// same time however many ranges there are and however long they are, which a search tree's would not.
//
// A range is two marks, 2 * first and 2 * last + 1. Marks are bits of a sparse 64-way tree, in which a bit
// at one level says that a word of the level below is not zero.
class Occupancy {
 public:
  bool intersects(uint64_t first, uint64_t last) const;
  void add(uint64_t first, uint64_t last);
  void remove(uint64_t first, uint64_t last);

 private:
  static constexpr size_t kLevels = 7;  // for granules up to 2^41

  void set(uint64_t baseline);
  void clear(uint64_t baseline);
  std::optional<uint64_t> last_up_to(uint64_t baseline, size_t level) const;

  uint64_t& word(size_t level, uint64_t index);
  uint64_t peek(size_t level, uint64_t index) const;

  // Words are kept in runs, so that those of a compact heap are compact too, and stay in the cache.
  using Run = std::array<uint64_t, 64>;
  // Those of the first 32 MiB or so are found by index, and the rest by hashing.
  static constexpr uint64_t kNearRuns = 2048;
  std::array<std::vector<std::unique_ptr<Run>>, kLevels> near_;
  std::array<boost::unordered_flat_map<uint64_t, std::unique_ptr<Run>>, kLevels> far_;
};

}  // namespace heapgrade
