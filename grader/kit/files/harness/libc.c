/*
 * What your code and the adapter get when they call malloc, exit and the like: prelude.h sends those calls
 * here. As in the grader, there is a limit to the memory, blocks start as zeros, and none is used twice.
 *
 * Each function is weak, so that an adapter's own takes its place.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "driver.h"

#define REPLACEABLE __attribute__((weak))

#ifndef KIT_OWN_MALLOC /* or else those are yours to write */
#ifdef KIT_SANITIZE
/* The sanitiser's own malloc finds more mistakes. */
size_t __sanitizer_get_allocated_size(const volatile void* block);  // NOLINT(bugprone-reserved-identifier)

static void* take(size_t alignment, size_t size) {
  void* block = NULL;
  return posix_memalign(&block, alignment < 16 ? 16 : alignment, size) == 0 ? memset(block, 0, size) : NULL;
}

static bool is_ours(const void* block) {
  return block != NULL;
}

static size_t size_of(const void* block) {
  return __sanitizer_get_allocated_size(block);
}

static void give_back(void* block) {
  free(block);
}
#else
enum { HEADER = 16, ALLOWANCE = 8192, GUARDED_ROOM = 512 << 20 };

static char *start, *next, *end;
static size_t page; /* 0 unless each block is to end at a page that cannot be touched */

static void map_arena(void) {
  const char* libc = kit_playing == NULL ? NULL : kit_setting_of(kit_playing, "libc");
  if (libc != NULL && strcmp(libc, "checked") == 0) page = (size_t)sysconf(_SC_PAGESIZE);
  const size_t room = (size_t)kit_lab.libc_bytes + (page == 0 ? ALLOWANCE : GUARDED_ROOM);
  next = start = mmap(NULL, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON | MAP_NORESERVE, -1, 0);
  kit_require(start != MAP_FAILED, "mapping memory for malloc");
  end = start + room;
}

static char* rounded_up(char* address, size_t step) {
  return address + (step - (uintptr_t)address % step) % step;
}

static void* take(size_t alignment, size_t size) {
  if (start == NULL) map_arena();
  if (alignment < HEADER) alignment = HEADER;
  const size_t room = (size_t)(end - next);
  if (size > room || alignment > room || size + alignment + HEADER + 2 * page > room)
    kit_fail("out_of_memory",
             "Your code took more from the C library's malloc than the %" PRIu64
             " bytes that this lab allows.",
             kit_lab.libc_bytes);
  char* block = rounded_up(next + HEADER, alignment);
  next = block + size;
  if (page != 0) {
    char* guard = rounded_up(next, page);
    mprotect(guard, page, PROT_NONE);
    if (alignment == HEADER) block = guard - size;
    next = guard + page;
  }
  memcpy(block - HEADER, &size, sizeof size);
  return memset(block, 0, size);
}

/* strdup and getline, for example, give blocks of the real malloc's. */
static bool is_ours(const void* block) {
  return (uintptr_t)block >= (uintptr_t)start && (uintptr_t)block < (uintptr_t)end;
}

static size_t size_of(const void* block) {
  size_t size = 0;
  memcpy(&size, (const char*)block - HEADER, sizeof size);
  return size;
}

/* Only the newest block's room is taken back. */
static void give_back(void* block) {
  char* header = (char*)block - HEADER;
  char* block_end = (char*)block + size_of(block);
  if (page == 0 && block_end == next) next = header;
  if (page == 0) return;
  char* first_page = header - (uintptr_t)header % page;
  mprotect(first_page, (size_t)(block_end - first_page), PROT_NONE);
}
#endif

REPLACEABLE void* kit_malloc(size_t size) {
  return take(1, size);
}

REPLACEABLE void* kit_calloc(size_t count, size_t size) {
  return take(1, size != 0 && count > SIZE_MAX / size ? SIZE_MAX : count * size);
}

REPLACEABLE void* kit_aligned_alloc(size_t alignment, size_t size) {
  return take(alignment, size);
}

REPLACEABLE size_t kit_malloc_usable_size(void* block) {
  return is_ours(block) ? size_of(block) : 0;
}

REPLACEABLE void* kit_realloc(void* block, size_t size) {
  if (block != NULL && !is_ours(block)) return realloc(block, size);
  void* moved = take(1, size);
  if (block == NULL || moved == NULL) return moved;
  memcpy(moved, block, size_of(block) < size ? size_of(block) : size);
  give_back(block);
  return moved;
}

REPLACEABLE void kit_free(void* block) {
  if (is_ours(block)) give_back(block);
}
#endif

REPLACEABLE _Noreturn void kit_exit_at_once(int status) {
  kit_escape_if_allowed();
  kit_fail("exited",
           "Your code ended the program, with exit status %d. An allocator must return to its caller.",
           status);
}

REPLACEABLE _Noreturn void kit_exit(int status) {
  kit_exit_at_once(status);
}

#ifdef KIT_PLUGIN
/* A plugin is built without prelude.h, so it calls the C library's own name. */
_Noreturn void exit(int status) {
  kit_exit_at_once(status);
}
#endif

REPLACEABLE _Noreturn void kit_abort(void) {
  abort();
}

REPLACEABLE void* kit_sbrk(intptr_t increment) {
  (void)increment;
  kit_fail("forbidden_call",
           "Your code called sbrk, which the grader does not allow. Use the lab's own heap.");
}
