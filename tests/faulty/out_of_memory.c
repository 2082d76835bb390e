/* Asks for far more than it needs. */
#define OWN_MALLOC

#include "bump.h"

void* mm_malloc(size_t size) {
  return bump(size + (8 << 20));
}
