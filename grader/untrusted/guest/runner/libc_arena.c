/*
 * Implements malloc and related functions for everything in this process. The plugin gets one arena, of the
 * size that its lab allows, so that it cannot keep unlimited data outside the heap that is scored.
 *
 * Only the newest block is ever reused, and blocks start as zeros. So a stale pointer or an unset field
 * behaves the same on every run.
 */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "grader/untrusted/guest/runner/runner.h"

enum {
  HEADER = 16, /* holds the block's size */
  STARTUP_CHUNK = 8192,
  LOADER_ALLOWANCE = 8192 /* the dynamic loader's own records of the plugin */
};

static char* next;
static char* end;
static int limited;

static void map_arena(size_t bytes) {
  next = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  require(next != MAP_FAILED, "mapping the libc arena");
  end = next + bytes;
}

void limit_libc_memory(size_t bytes) {
  map_arena(bytes + LOADER_ALLOWANCE);
  limited = 1;
}

static size_t* size_of(void* block) {
  return (size_t*)((char*)block - HEADER);
}

static void* take(size_t alignment, size_t size) {
  if (alignment < HEADER) alignment = HEADER;
  const size_t room = (size_t)(end - next);
  if (size > room || alignment > room || size + alignment + HEADER > room) {
    if (limited) stop_for_good(HG_STOP_LIBC_MEMORY, 0, "");
    map_arena(size + alignment + STARTUP_CHUNK);
  }
  char* block = next + HEADER;
  block += -(uintptr_t)block % alignment;
  *size_of(block) = size;
  next = block + size;
  return memset(block, 0, size);
}

INTERPOSED void* malloc(size_t size) {
  void* guarded = take_guarded(size);
  return guarded != NULL ? guarded : take(HEADER, size);
}

INTERPOSED void free(void* ptr) {
  size_t size;
  if (is_guarded(ptr, &size)) return free_guarded(ptr);
  if (ptr != NULL && (char*)ptr + *size_of(ptr) == next) next = (char*)size_of(ptr);
}

INTERPOSED void* calloc(size_t nmemb, size_t size) {
  size_t total;
  // NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): this is malloc, and it takes 0
  return malloc(__builtin_mul_overflow(nmemb, size, &total) ? SIZE_MAX : total);
}

INTERPOSED size_t malloc_usable_size(void* ptr) {
  size_t size;
  return is_guarded(ptr, &size) ? size : ptr == NULL ? 0 : *size_of(ptr);
}

INTERPOSED void* realloc(void* ptr, size_t size) {
  size_t old_size = malloc_usable_size(ptr);
  void* moved = malloc(size);
  if (ptr != NULL) memcpy(moved, ptr, old_size < size ? old_size : size);
  if (is_guarded(ptr, &old_size)) free_guarded(ptr);
  return moved;
}

INTERPOSED void* memalign(size_t alignment, size_t size) {
  return take(alignment, size);
}

INTERPOSED void* aligned_alloc(size_t alignment, size_t size) {
  return take(alignment, size);
}

INTERPOSED int posix_memalign(void** memptr, size_t alignment, size_t size) {
  *memptr = take(alignment, size);
  return 0;
}
