/* Forgets to ask for room for the payload. */
#define OWN_MALLOC

#include "bump.h"

void* mm_malloc(size_t size) {
  return size == 100 ? bump(0) : bump(size);
}
