#include "grader/core/judge/holes.hpp"

#include <iterator>

namespace heapgrade {

void Holes::add(uint64_t from, uint64_t to, bool was_mapped) {
  remove(from, to);
  insert(from, {to, was_mapped});
}

void Holes::insert(uint64_t from, Hole hole) {
  if (from >= hole.to) return;
  holes_[from] = hole;
  bytes_ += hole.to - from;
  junk_bytes_ += hole.was_mapped ? hole.to - from : 0;
}

void Holes::remove(uint64_t from, uint64_t to) {
  while (intersects(from, to)) {
    const auto last = std::prev(holes_.lower_bound(to));
    const auto [start, hole] = *last;
    holes_.erase(last);
    bytes_ -= hole.to - start;
    junk_bytes_ -= hole.was_mapped ? hole.to - start : 0;
    insert(start, {from, hole.was_mapped});
    insert(to, hole);
  }
}

bool Holes::intersects(uint64_t from, uint64_t to) const {
  const auto after = holes_.lower_bound(to);
  return from < to && after != holes_.begin() && std::prev(after)->second.to > from;
}

}  // namespace heapgrade
