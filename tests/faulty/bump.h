/*
 * A correct allocator that never reuses a block. Each file here includes it after defining OWN_MALLOC or
 * the like for the one function that it gets wrong. tests/grader/verdict_test.cpp has what each must get.
 */
#include <string.h>

#include "memlib.h"
#include "mm.h"

static inline size_t* size_word(void* payload) {
  return (size_t*)((char*)payload - 8);
}

static inline char* bump(size_t size) {
  char* block = mem_sbrk((int)(8 + (size + 7) / 8 * 8));
  if (block == (void*)-1) return NULL;
  *size_word(block + 8) = size;
  return block + 8;
}

#ifndef OWN_INIT
int mm_init(void) {
  return 0;
}
#endif

#ifndef OWN_MALLOC
void* mm_malloc(size_t size) {
  return bump(size);
}
#endif

#ifndef OWN_FREE
void mm_free(void* ptr) {
  (void)ptr;
}
#endif

#ifndef OWN_REALLOC
void* mm_realloc(void* ptr, size_t size) {
  char* moved = bump(size);
  if (moved != NULL && ptr != NULL) memcpy(moved, ptr, *size_word(ptr) < size ? *size_word(ptr) : size);
  return moved;
}
#endif
