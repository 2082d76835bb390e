#include "grader/core/run/heap_memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

#include "grader/base/error.hpp"
#include "grader/core/sandbox/child.hpp"

namespace heapgrade {
namespace {

constexpr uint64_t kPage = 4096;
constexpr uint64_t kSegmentSearched = uint64_t{256} << 20;
constexpr uint64_t kReadBlindly = uint64_t{256} << 10;

}  // namespace

HeapMemory::HeapMemory(uint64_t size) : size_(size) {
  if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < size) {
    attach_segment();
    unsigned char first_page = 1;
    kernel_tells_ = mincore(data_, kPage, &first_page) == 0 && (first_page & 1) == 0;
    return;
  }
  data_ = file_.emplace("heap", size).data();
  kernel_tells_ = lseek(fd(), 0, SEEK_DATA) < 0 && errno == ENXIO;
}

HeapMemory::~HeapMemory() {
  if (!file_) shmdt(data_);
}

// Creates the heap as a System V segment, attaches it, and marks it for removal at once. Linux still lets the
// runner attach it, and frees it when its last user has gone.
void HeapMemory::attach_segment() {
  segment_ = shmget(IPC_PRIVATE, size_, SHM_NORESERVE | 0600);
  if (segment_ < 0) throw_errno("making a heap that is larger than the limit on a file's size");
  shmid_ds owner{};
  owner.shm_perm.uid = unprivileged_user().value_or(geteuid());
  owner.shm_perm.gid = getegid();
  owner.shm_perm.mode = 0600;
  void* attached = shmctl(segment_, IPC_SET, &owner) < 0 ? MAP_FAILED : shmat(segment_, nullptr, 0);
  const int error = errno;
  shmctl(segment_, IPC_RMID, nullptr);
  if (attached == MAP_FAILED) throw std::system_error(error, std::generic_category(), "attaching the heap");
  data_ = static_cast<unsigned char*>(attached);
}

std::optional<uint64_t> HeapMemory::resident_bytes() const {
  if (!file_ || !kernel_tells_) return std::nullopt;
  struct stat status{};
  if (fstat(fd(), &status) < 0) throw_errno("measuring the heap");
  return static_cast<uint64_t>(status.st_blocks) * 512;
}

std::vector<HeapMemory::Stretch> HeapMemory::touched_from(uint64_t offset, uint64_t end) const {
  end = std::min(end, size_);
  if (!kernel_tells_) return {{offset, std::min(end, offset + kReadBlindly)}};
  if (!file_) return pages_in_memory(offset, std::min(end, offset + kSegmentSearched));
  std::vector<Stretch> touched;
  for (auto from = static_cast<off_t>(offset); (from = lseek(fd(), from, SEEK_DATA)) >= 0;) {
    const off_t to = lseek(fd(), from, SEEK_HOLE);
    if (to <= from || std::cmp_greater_equal(from, end)) break;
    touched.push_back({static_cast<uint64_t>(from), std::min(end, static_cast<uint64_t>(to))});
    from = to;
  }
  return touched;
}

void HeapMemory::touch(Stretch stretch) const {
  constexpr int kPopulateWrite = 23;  // since Linux 5.14
  if (file_ && kernel_tells_) madvise(data_ + stretch.from, stretch.to - stretch.from, kPopulateWrite);
}

std::optional<uint64_t> HeapMemory::extent() const {
  if (!file_ || !kernel_tells_) return std::nullopt;
  const std::vector<Stretch> touched = touched_from(0);
  return touched.empty() ? 0 : touched.back().to;
}

void HeapMemory::wipe() const {
  for (const auto& [from, to] : touched_from(0)) std::memset(data_ + from, 0, to - from);
}

std::vector<HeapMemory::Stretch> HeapMemory::pages_in_memory(uint64_t from, uint64_t to) const {
  const uint64_t start = from / kPage * kPage;
  std::vector<unsigned char> pages((to - start + kPage - 1) / kPage);
  if (mincore(data_ + start, to - start, pages.data()) < 0) throw_errno("finding the heap's pages");
  std::vector<Stretch> touched;
  for (size_t page = 0; page < pages.size(); ++page) {
    const uint64_t at = start + page * kPage;
    if ((pages[page] & 1) != 0) touched.push_back({std::max(at, from), std::min(at + kPage, to)});
  }
  return touched;
}

}  // namespace heapgrade
