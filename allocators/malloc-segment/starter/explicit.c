/* A starting point: this allocator hands out the segment from the bottom up, and never reuses a block. */
#include <string.h>

#include "allocator.h"

static size_t* top; /* each payload follows a word that holds its size */
static size_t words_left;

bool myinit(void* segment_start, size_t segment_size) {
  top = segment_start;
  words_left = segment_size / ALIGNMENT;
  return true;
}

void* mymalloc(size_t size) {
  /* TODO: look for a free block first. */
  const size_t words = 1 + (size + ALIGNMENT - 1) / ALIGNMENT;
  if (size == 0 || size > MAX_REQUEST_SIZE || words > words_left) return NULL;
  size_t* block = top;
  top += words;
  words_left -= words;
  *block = size;
  return block + 1;
}

void myfree(void* ptr) {
  /* TODO: make the block available again, and merge it with a free neighbour. */
  (void)ptr;
}

void* myrealloc(void* ptr, size_t size) {
  /* TODO: resize in place when you can. */
  void* moved = mymalloc(size);
  const size_t old_size = ptr == NULL ? 0 : ((size_t*)ptr)[-1];
  if (moved != NULL && ptr != NULL) memcpy(moved, ptr, old_size < size ? old_size : size);
  if (moved != NULL || size == 0) myfree(ptr);
  return moved;
}

bool validate_heap() {
  /* TODO: check your invariants. */
  return true;
}
