#include "grader/core/judge/occupancy.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace heapgrade {
namespace {

TEST(Occupancy, AgreesWithComparingEveryPair) {
  for (const int bits : {4, 9, 16, 28, 40}) {
    std::mt19937_64 random(static_cast<uint64_t>(bits));
    Occupancy occupancy;
    std::vector<std::pair<uint64_t, uint64_t>> ranges;
    for (int step = 0; step < 5000; ++step) {
      const uint64_t first = random() % (uint64_t{1} << bits);
      const uint64_t longest = uint64_t{1} << random() % static_cast<uint64_t>(bits - 1);
      const uint64_t last = first + random() % longest;
      const bool expected = std::ranges::any_of(
          ranges, [&](const auto& range) { return range.first <= last && first <= range.second; });
      ASSERT_EQ(occupancy.intersects(first, last), expected) << bits << " bits, step " << step;
      if (!expected) {
        occupancy.add(first, last);
        ranges.emplace_back(first, last);
      } else {
        std::swap(ranges[random() % ranges.size()], ranges.back());
        occupancy.remove(ranges.back().first, ranges.back().second);
        ranges.pop_back();
      }
    }
  }
}

}  // namespace
}  // namespace heapgrade
