/* Hands out the previous block again. */
#define OWN_MALLOC

#include "bump.h"

void* mm_malloc(size_t size) {
  static char* previous;
  char* fresh = bump(size);
  return size == 100 ? previous : (previous = fresh);
}
