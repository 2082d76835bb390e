#pragma once

#include <optional>
#include <vector>

#include "grader/base/descriptor.hpp"

namespace heapgrade {

// The zeroed memory that a judge shares with its runner as the heap. It may be vast, and little of it
// touched. It is a file in memory, unless a limit on the size of files forbids that, as Autolab's does. Then
// it is a System V segment.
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

  // One of these two is -1.
  int fd() const { return file_ ? file_->fd() : -1; }
  int segment() const { return segment_; }
  unsigned char* data() const { return data_; }
  uint64_t size() const { return size_; }

  // Nothing if the kernel will not say.
  std::optional<uint64_t> resident_bytes() const;
  // False where pages that are only mapped count as resident, as under gVisor.
  bool has_true_residence() const { return kernel_tells_; }
  // Where there may be anything but zeros. Of a segment it looks at 256 MiB. Where the kernel does not say
  // which pages exist, as gVisor does not, it gives the next 256 KiB.
  std::vector<Stretch> touched_from(uint64_t offset, uint64_t end = UINT64_MAX) const;

  // Makes these pages exist, if the kernel can do so ahead of their use.
  void touch(Stretch stretch) const;
  // The end of the last page that exists. Nothing if that cannot be known, and then it cannot be wiped.
  std::optional<uint64_t> extent() const;
  // Makes it all zeros again, and keeps its pages.
  void wipe() const;

 private:
  void attach_segment();
  std::vector<Stretch> pages_in_memory(uint64_t from, uint64_t to) const;

  std::optional<SharedMemory> file_;
  int segment_ = -1;
  unsigned char* data_ = nullptr;
  uint64_t size_;
  bool kernel_tells_ = false;  // which pages exist
};

}  // namespace heapgrade
