/* This header provides the requests that must get NULL, for a trace with the setting before=too-much. */
#pragma once

#include "wrappers.h"

/* A small heap is also filled a little at a time, and emptied again. */
static void hg_fill_heap(size_t capacity) {
  enum { MOST_PIECES = 48 };
  const size_t size = capacity / (MOST_PIECES - 8);
  char* pieces[MOST_PIECES];
  size_t count = 0;
  for (; count < MOST_PIECES && (pieces[count] = hg_allocate(size)) != NULL; count++) {
    if ((size_t)(pieces[count] - (char*)host->heap_start) > host->heap_size() - size)
      fail("When the heap was nearly full, a request got a block that does not lie inside it.");
  }
  if (count == MOST_PIECES) fail("Once the heap is full, a request must get NULL.");
  for (size_t i = 0; i < count; i++) hg_free(pieces[i]);
}

/* Where the heap cannot grow as far as the lab's limit, the setting `capacity` says how far. */
static void hg_ask_too_much(void* (*reallocate)(void*, size_t), void* (*aligned)(size_t, size_t)) {
  const size_t capacity = hg_number("capacity") != 0 ? hg_number("capacity") : host->heap_limit;
  const size_t too_much = capacity + capacity / 4;
  if (hg_allocate(too_much) != NULL) fail("A request for more than the whole heap must get NULL.");
  if (aligned != NULL && aligned(64, too_much) != NULL)
    fail("An aligned request for more than the whole heap must get NULL.");
  char* block = hg_allocate(64);
  if (block == NULL) fail("After a request that failed, a small one failed too.");
  if ((size_t)(block - (char*)host->heap_start) >= host->heap_size())
    fail("After a request that failed, a small one got a block that does not lie inside the heap.");
  if (hg_allocate(capacity - 32) != NULL) fail("A request for more than is left of the heap must get NULL.");
  *block = 'x';
  if (reallocate != NULL && (reallocate(block, too_much) != NULL || *block != 'x'))
    fail("A realloc to more than the whole heap must return NULL, and leave the block as it was.");
  hg_free(block);
  if (capacity <= 1 << 20) hg_fill_heap(capacity);
}
