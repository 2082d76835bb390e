/*
 * This header provides what the student's code gets when it calls sbrk, mmap and their kin. None of these
 * reaches the kernel. Most are weak, so that a function of the student's may have the same name.
 */
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "break.h"
#include "mappings.h"

#define HG_SYSTEM_CALL __attribute__((weak))

/* The only file that can be opened, and only so that it can be mapped. */
enum { HG_DEV_ZERO = 1000 };

static int hg_error(int number) {
  errno = number;
  return -1;
}

static void* hg_map_error(int number) {
  errno = number;
  return MAP_FAILED;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved
void* sbrk(intptr_t increment) {
  void* old_break = hg_sbrk(increment);
  return old_break == NULL ? (void*)-1 : old_break;
}

#ifndef __APPLE__ /* which declares another */
HG_SYSTEM_CALL int brk(void* to) {
  hg_place_break();
  return hg_move_break(hg_offset(to));
}
#endif

HG_SYSTEM_CALL void* mmap(void* wanted, size_t size, int protection, int flags, int file, off_t offset) {
  (void)protection, (void)offset;
  if (size == 0 || (flags & (MAP_PRIVATE | MAP_SHARED)) == 0) return hg_map_error(EINVAL);
  if ((flags & MAP_ANON) == 0 && file != HG_DEV_ZERO) return hg_map_error(EBADF);
  if ((flags & MAP_FIXED) != 0) {
    if (!hg_is_mapped(wanted, size)) fail("Your code used MAP_FIXED on memory that it does not own.");
    if (hg_unmap(wanted, size) != 0) return hg_map_error(EINVAL);
    return hg_map_pages(hg_offset(wanted) / HG_PAGE, hg_page_above(size) / HG_PAGE);
  }
  void* pages = hg_map(size);
  return pages == NULL ? hg_map_error(ENOMEM) : pages;
}

HG_SYSTEM_CALL int munmap(void* start, size_t size) {
  return hg_unmap(start, size) == 0 ? 0 : hg_error(EINVAL);
}

#ifdef MREMAP_MAYMOVE
HG_SYSTEM_CALL void* mremap(void* start, size_t old_size, size_t size, int flags, ...) {
  if (!hg_is_mapped(start, old_size)) fail("Your code remapped memory that it does not own.");
  if (hg_offset(start) % HG_PAGE != 0 || old_size == 0 || size == 0 || (flags & ~MREMAP_MAYMOVE) != 0)
    return hg_map_error(EINVAL);
  if (size > host->heap_limit) return hg_map_error(ENOMEM);
  const size_t old_end = (hg_offset(start) + hg_page_above(old_size)) / HG_PAGE;
  const size_t end = (hg_offset(start) + hg_page_above(size)) / HG_PAGE;
  if (end < old_end) hg_unmap(hg_address(end * HG_PAGE), (old_end - end) * HG_PAGE);
  if (end <= old_end) return start;
  if (end * HG_PAGE <= hg_map_region.end && hg_next_page(old_end, end, 1) == end) {
    hg_map_pages(old_end, end - old_end);
    return start;
  }
  void* moved = (flags & MREMAP_MAYMOVE) != 0 ? hg_map(size) : NULL;
  if (moved == NULL) return hg_map_error(ENOMEM);
  memcpy(moved, start, hg_page_above(old_size));
  hg_unmap(start, old_size);
  return moved;
}
#endif

/* Every page of the heap can always be read and written. */
HG_SYSTEM_CALL int mprotect(void* start, size_t size, int protection) {
  (void)size, (void)protection;
  return hg_offset(start) < host->heap_size() ? 0 : hg_error(ENOMEM);
}

HG_SYSTEM_CALL int madvise(void* start, size_t size, int advice) {
  if (hg_offset(start) % HG_PAGE != 0) return hg_error(EINVAL);
  if (hg_offset(start) > host->heap_size() || size > host->heap_size() - hg_offset(start))
    return hg_error(ENOMEM);
  if (advice == MADV_DONTNEED) memset(start, 0, size);
  return 0;
}

HG_SYSTEM_CALL int open(const char* path, int flags, ...) {
  (void)flags;
  return strcmp(path, "/dev/zero") == 0 ? HG_DEV_ZERO : hg_error(EACCES);
}

HG_SYSTEM_CALL int close(int file) {
  return file == HG_DEV_ZERO ? 0 : hg_error(EBADF);
}

#ifdef __GLIBC__
HG_SYSTEM_CALL int getrlimit(__rlimit_resource_t resource, struct rlimit* limit) {
#else
HG_SYSTEM_CALL int getrlimit(int resource, struct rlimit* limit) {
#endif
  (void)resource;
  limit->rlim_cur = limit->rlim_max = RLIM_INFINITY;
  return 0;
}

#if defined(__GLIBC__) && !defined(KIT_RENAME)
/* With _FILE_OFFSET_BITS=64, the C library's headers send calls here. */
HG_SYSTEM_CALL void* mmap64(void* wanted, size_t size, int protection, int flags, int file, off64_t offset) {
  return mmap(wanted, size, protection, flags, file, (off_t)offset);
}

HG_SYSTEM_CALL int open64(const char* path, int flags, ...) {
  return open(path, flags);
}
#endif
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
