/* Writes a footer for a block before the first. */
#define OWN_FREE

#include "bump.h"

void mm_free(void* ptr) {
  (void)ptr;
  ((int*)mem_heap_lo())[-1] = 1;
}
