/* Implements the host table, through which a plugin reaches the heap and the lab's settings. */
#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <unistd.h>

#include "grader/protocol/pattern.h"
#include "grader/untrusted/guest/runner/runner.h"

static size_t heap_size;

static void* grow_heap(intptr_t increment) {
  if (increment < 0 || (size_t)increment > host.heap_limit - heap_size) {
    errno = ENOMEM;
    return (void*)-1;
  }
  unsigned char* fresh = (unsigned char*)host.heap_start + heap_size;
  const size_t old_size = heap_size;
  heap_size += (size_t)increment;
  /*
   * Checks that the new bytes, up to offset quick_bytes, are still zero. Reading them also makes the kernel
   * map existing pages many at a time, whereas writing would map them one by one.
   */
  const size_t end = heap_size < channel->setup.quick_bytes ? heap_size : channel->setup.quick_bytes;
  if (old_size < end && hg_first_nonzero(host.heap_start, old_size, end) != end)
    stop_for_good(HG_STOP_FAILED, 0, "Your code wrote past the end of the heap.");
  if (channel->setup.poison_heap) memset(fresh, 0xA5, increment < (1 << 24) ? (size_t)increment : 1 << 24);
  return fresh;
}

void pass_over(size_t new_size) {
  if (new_size > heap_size) heap_size = new_size;
}

static size_t current_heap_size(void) {
  return heap_size;
}

static const char* find_setting(const char* name) {
  for (const char* key = channel->setup.settings; *key != '\0';) {
    const char* value = key + strlen(key) + 1;
    if (strcmp(key, name) == 0) return value;
    key = value + strlen(value) + 1;
  }
  return NULL;
}

static void fail(const char* message) {
  stop_for_good(HG_STOP_FAILED, 0, message);
}

struct heapgrade_host host = {
    .abi_version = HEAPGRADE_ABI_VERSION,
    .size = sizeof host,
    .sbrk = grow_heap,
    .heap_size = current_heap_size,
    .setting = find_setting,
    .fail = fail,
};

void map_heap(int file) {
  host.heap_start = (void*)(uintptr_t)channel->setup.heap_address;
  host.heap_limit = (size_t)channel->setup.heap_limit;
  if (channel->setup.has_holes) host.map = map_pages, host.unmap = unmap_pages;
  void* wanted = (char*)host.heap_start - HG_MARGIN;
  if (channel->setup.heap_segment >= 0) {
    require(shmat(channel->setup.heap_segment, wanted, 0) == wanted, "attaching the heap");
    return;
  }
  const int flags = MAP_SHARED | MAP_NORESERVE | MAP_FIXED_NOREPLACE;
  require(
      mmap(wanted, HG_MARGIN + host.heap_limit + HG_MARGIN, PROT_READ | PROT_WRITE, flags, file, 0) == wanted,
      "mapping the heap");
  close(file);
}
