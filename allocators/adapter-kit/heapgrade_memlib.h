/*
 * The CS:APP memlib, on top of the host's heap. Include it once, after defining MEMLIB_INCREMENT as the type
 * that the course's mem_sbrk takes.
 */
#ifndef HEAPGRADE_MEMLIB_H
#define HEAPGRADE_MEMLIB_H

#include "heapgrade_prologue.h"

/* mem_reset_brk can lower this, but the host's heap never shrinks: utilisation goes by the largest size. */
static size_t memlib_break;
/* Some allocators ask for the heap's ends at every block, and a prebuilt plugin is charged for the answer. */
static char* memlib_start;

static inline char* start_of_heap(void) {
  return __builtin_expect(memlib_start != NULL, 1) ? memlib_start : (memlib_start = host->heap_start);
}

void* mem_sbrk(MEMLIB_INCREMENT increment) {
  const size_t old_break = memlib_break;
  if ((intptr_t)increment < 0 || (size_t)increment > host->heap_limit - old_break) return (void*)-1;
  memlib_break += (size_t)increment;
  if (memlib_break > host->heap_size()) host->sbrk((intptr_t)(memlib_break - host->heap_size()));
  return (char*)host->heap_start + old_break;
}

void mem_reset_brk(void) {
  memlib_break = 0;
}

/* These are the driver's to call, but some allocators call them too. */
void mem_init(void) {
  mem_reset_brk();
}

void mem_deinit(void) {}

void* mem_heap_lo(void) {
  return start_of_heap();
}

void* mem_heap_hi(void) {
  return start_of_heap() + memlib_break - 1;
}

size_t mem_heapsize(void) {
  return memlib_break;
}

size_t mem_pagesize(void) {
  return 4096;
}

/* `start` initialises the allocator, and returns 0 on success. So does this. */
static inline int start_with_prologue(int (*start)(void), void* (*allocate)(size_t), void (*release)(void*),
                                      void* (*reallocate)(void*, size_t)) {
  if (start() != 0) return 1;
  if (heapgrade_setting_is("before", "too-much")) ask_too_much(allocate, reallocate);
  if (!heapgrade_setting_is("before", "another-trace")) return 0;
  play_earlier_trace(allocate, release);
  memset(host->heap_start, 0, host->heap_size());
  mem_reset_brk();
  return start();
}

/* mdriver's own global, which some allocators read. */
__attribute__((weak)) int verbose;

#endif
