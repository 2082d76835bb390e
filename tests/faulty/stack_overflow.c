/* Recurses without end. */
#define OWN_FREE

#include "bump.h"

static volatile int depth;

void mm_free(void* ptr) {
  if (++depth != 0) mm_free(ptr);
  depth--;
}
