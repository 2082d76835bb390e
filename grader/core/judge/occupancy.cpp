#include "grader/core/judge/occupancy.hpp"

#include <bit>
#include <utility>

namespace heapgrade {
namespace {

uint64_t bit(uint64_t mark) {
  return uint64_t{1} << mark % 64;
}

uint64_t highest(uint64_t index, uint64_t word) {
  return index * 64 + 63 - static_cast<uint64_t>(std::countl_zero(word));
}

}  // namespace

// Each stored range has an even mark at its start and an odd mark at its end. [first, last] overlaps a range
// if the last mark up to `last` lies inside [first, last], or is the start of a range that encloses it.
bool Occupancy::intersects(uint64_t first, uint64_t last) const {
  const auto mark = last_up_to(2 * last + 1, 0);
  return mark && (*mark >= 2 * first || *mark % 2 == 0);
}

void Occupancy::add(uint64_t first, uint64_t last) {
  set(2 * first);
  set(2 * last + 1);
}

void Occupancy::remove(uint64_t first, uint64_t last) {
  clear(2 * first);
  clear(2 * last + 1);
}

inline uint64_t& Occupancy::word(size_t level, uint64_t index) {
  const uint64_t number = index / 64;
  if (number < kNearRuns && number >= near_[level].size()) near_[level].resize(number + 1);
  std::unique_ptr<Run>& run = number < kNearRuns ? near_[level][number] : far_[level][number];
  if (!run) run = std::make_unique<Run>();
  return (*run)[index % 64];
}

inline uint64_t Occupancy::peek(size_t level, uint64_t index) const {
  const uint64_t number = index / 64;
  if (number < near_[level].size()) return near_[level][number] ? (*near_[level][number])[index % 64] : 0;
  const auto run = far_[level].find(number);
  return run == far_[level].end() ? 0 : (*run->second)[index % 64];
}

void Occupancy::set(uint64_t mark) {
  for (size_t level = 0; level < kLevels; ++level, mark /= 64) {
    uint64_t& bits = word(level, mark / 64);
    if (std::exchange(bits, bits | bit(mark)) != 0) return;
  }
}

void Occupancy::clear(uint64_t mark) {
  for (size_t level = 0; level < kLevels; ++level, mark /= 64) {
    uint64_t& bits = word(level, mark / 64);
    bits &= ~bit(mark);
    if (bits != 0) return;
  }
}

std::optional<uint64_t> Occupancy::last_up_to(uint64_t mark, size_t level) const {
  const uint64_t earlier = peek(level, mark / 64) & (2 * bit(mark) - 1);
  if (earlier != 0) return highest(mark / 64, earlier);
  const auto index = mark < 64 ? std::nullopt : last_up_to(mark / 64 - 1, level + 1);
  return index ? std::optional(highest(*index, peek(level, *index))) : std::nullopt;
}

}  // namespace heapgrade
