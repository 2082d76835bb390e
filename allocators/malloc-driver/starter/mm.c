/*
 * A starting point: this allocator takes every block from the end of the heap and never reuses one.
 * It is correct until the heap runs out. Replace it with your own.
 */
#include "mm.h"

#include <string.h>

#include "memlib.h"

/* Each payload is preceded by its size, padded so that the payload stays aligned. */
enum { ALIGN_TO = 8, HEADER_SIZE = ALIGN_TO };

static size_t* header_of(void* payload) {
  return (size_t*)((char*)payload - HEADER_SIZE);
}

int mm_init(void) {
  /* TODO: set up your free lists. */
  return 0;
}

void* mm_malloc(size_t size) {
  /* TODO: look for a free block before growing the heap, and split it if it is too large. */
  const size_t rounded = (size + ALIGN_TO - 1) / ALIGN_TO * ALIGN_TO;
  char* block = mem_sbrk((int)(HEADER_SIZE + rounded));
  if (block == (void*)-1) return NULL;
  *header_of(block + HEADER_SIZE) = size;
  return block + HEADER_SIZE;
}

void mm_free(void* ptr) {
  /* TODO: make the block available again, and merge it with free neighbours. */
  (void)ptr;
}

void* mm_realloc(void* ptr, size_t size) {
  /* TODO: resize in place when you can. */
  if (ptr == NULL) return mm_malloc(size);
  void* moved = size == 0 ? NULL : mm_malloc(size);
  if (moved == NULL && size != 0) return NULL;
  if (moved != NULL) memcpy(moved, ptr, *header_of(ptr) < size ? *header_of(ptr) : size);
  mm_free(ptr);
  return moved;
}

void* mm_calloc(size_t count, size_t size) {
  void* payload = mm_malloc(count * size);
  return payload == NULL ? NULL : memset(payload, 0, count * size);
}

int mm_checkheap(int line) {
  /* TODO: check your invariants. */
  (void)line;
  return 0;
}
