// Tracks the unmapped gaps in a heap whose allocator can map and unmap pages.
#pragma once

#include <cstdint>
#include <map>

namespace heapgrade {

// Holds the unmapped ranges below a heap's end, by offset.
class Holes {
 public:
  struct Hole {
    uint64_t to = 0;
    bool was_mapped = false;  // if true the hole holds junk; otherwise it holds zeros
  };

  // These functions mark the offsets [from, to) as unmapped, mark them as mapped, and test whether any is
  // unmapped. The range may overlap existing holes.
  void add(uint64_t from, uint64_t to, bool was_mapped);
  void remove(uint64_t from, uint64_t to);
  bool intersects(uint64_t from, uint64_t to) const;

  const std::map<uint64_t, Hole>& by_start() const { return holes_; }
  uint64_t bytes() const { return bytes_; }
  uint64_t junk_bytes() const { return junk_bytes_; }

 private:
  void insert(uint64_t from, Hole hole);

  std::map<uint64_t, Hole> holes_;
  uint64_t bytes_ = 0;
  uint64_t junk_bytes_ = 0;
};

}  // namespace heapgrade
