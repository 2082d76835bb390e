// RAII owners for file descriptors, pipes and shared memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace heapgrade {

// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int fd) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor();

  // Takes ownership of the descriptor that a system call returned. Throws if the call failed.
  static Descriptor checked(long result, const std::string& doing);

  int get() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }

  void write_all(std::string_view bytes) const;
  // Reads until the end, or until `limit` bytes have been read.
  std::string read_up_to(size_t limit) const;

 private:
  int fd_ = -1;
};

struct Pipe {
  Descriptor reader;
  Descriptor writer;
};
Pipe make_pipe();

// Creates an anonymous in-memory file that holds `content`, positioned at its start.
Descriptor memory_file(const char* name, std::string_view content = {});

// Owns zeroed memory that a child process can map. The size is sealed, so a child cannot shrink the memory
// and make our reads fault.
class SharedMemory {
 public:
  SharedMemory(const char* name, uint64_t size);
  SharedMemory(const SharedMemory&) = delete;
  SharedMemory& operator=(const SharedMemory&) = delete;
  ~SharedMemory();

  int fd() const { return file_.get(); }
  unsigned char* data() const { return data_; }
  uint64_t size() const { return size_; }

 private:
  Descriptor file_;
  unsigned char* data_ = nullptr;
  uint64_t size_;
};

}  // namespace heapgrade
