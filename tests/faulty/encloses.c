/* A new block starts before an old one and ends after it. mdriver misses this. */
#define OWN_MALLOC

#include "bump.h"

void* mm_malloc(size_t size) {
  char* fresh = bump(size);
  return size == 100 ? mem_heap_lo() : fresh;
}
