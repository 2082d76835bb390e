/*
 * What a malloc lab can put an allocator through before a trace begins, by the trace's setting `before`.
 * Neither can be written as operations.
 */
#ifndef HEAPGRADE_PROLOGUE_H
#define HEAPGRADE_PROLOGUE_H

#include "heapgrade_adapter.h"

/* Leaves free blocks of many sizes behind, as an earlier trace would under a course's own driver. */
static inline void play_earlier_trace(void* (*allocate)(size_t), void (*release)(void*)) {
  enum { COUNT = 24 };
  void* blocks[COUNT];
  for (size_t i = 0; i < COUNT; i++) blocks[i] = allocate((size_t)12 << (i / 2));
  for (size_t i = 0; i < COUNT; i += 2) {
    if (blocks[i] != NULL) release(blocks[i]);
  }
}

static inline void ask_too_much(void* (*allocate)(size_t), void* (*reallocate)(void*, size_t)) {
  const size_t too_much = host->heap_limit + host->heap_limit / 4;
  if (allocate(too_much) != NULL) fail("A request for more than the whole heap must get NULL.");
  char* block = allocate(100);
  if (block == NULL || allocate(5000) == NULL) fail("After a request that failed, a small one failed too.");
  if (allocate(host->heap_limit - 4096) != NULL)
    fail("A request for more than is left of the heap must get NULL.");
  *block = 'x';
  if (reallocate(block, too_much) != NULL || *block != 'x')
    fail("A realloc to more than the whole heap must return NULL, and leave the block as it was.");
}

#endif
