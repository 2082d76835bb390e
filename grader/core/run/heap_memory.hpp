// The shared memory that serves as a plugin's heap.
#pragma once

#include <optional>
#include <vector>

#include "grader/base/descriptor.hpp"

namespace heapgrade {

// Owns the zeroed memory that a judge shares with its runner as the heap. It may be huge, with few pages
// touched. It is an in-memory file, unless a limit on file size, such as Autolab's, forbids that. In that
// case it is a System V segment.
class HeapMemory {
 public:
  struct Stretch {
    uint64_t from = 0;
    uint64_t to = 0;
  };

  explicit HeapMemory(uint64_t size);
  HeapMemory(const HeapMemory&) = delete;
  HeapMemory& operator=(const HeapMemory&) = delete;
  ~HeapMemory();

  // Exactly one of fd() and segment() is -1.
  int fd() const { return file_ ? file_->fd() : -1; }
  int segment() const { return segment_; }
  unsigned char* data() const { return data_; }
  uint64_t size() const { return size_; }

  // Returns the bytes that take real memory, or nothing if the kernel does not report them.
  std::optional<uint64_t> resident_bytes() const;
  // Returns false if the kernel counts pages as resident when they are only mapped, as gVisor does.
  bool has_true_residence() const { return kernel_tells_; }
  // Returns the ranges that may hold non-zero bytes. For a System V segment it searches only 256 MiB. If the
  // kernel does not report which pages exist, as under gVisor, it returns the next 256 KiB.
  std::vector<Stretch> touched_from(uint64_t offset, uint64_t end = UINT64_MAX) const;

  // Allocates these pages ahead of their use, if the kernel can do so.
  void touch(Stretch stretch) const;
  // Returns the end of the last page that exists, or nothing if that is unknown and the heap cannot be wiped.
  std::optional<uint64_t> extent() const;
  // Fills the heap with zeros again, and keeps its pages.
  void wipe() const;

 private:
  void attach_segment();
  std::vector<Stretch> pages_in_memory(uint64_t from, uint64_t to) const;

  std::optional<SharedMemory> file_;
  int segment_ = -1;
  unsigned char* data_ = nullptr;
  uint64_t size_;
  bool kernel_tells_ = false;  // whether the kernel reports which pages exist
};

}  // namespace heapgrade
