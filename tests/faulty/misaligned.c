/* Rounds nothing up, so a block after one of odd size is misaligned. */
#define OWN_MALLOC

#include "bump.h"

void* mm_malloc(size_t size) {
  return (char*)mem_sbrk((int)(size + 8)) + 8;
}
