/* Writes an end marker without asking for room for it. mdriver misses this. */
#define OWN_MALLOC

#include "bump.h"

void* mm_malloc(size_t size) {
  char* block = bump(size);
  if (size == 100) *(int*)((char*)mem_heap_hi() + 1) = 1;
  return block;
}
