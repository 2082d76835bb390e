/* Crashes inside memcpy, so its own line is one frame up. */
#define OWN_REALLOC

#include "bump.h"

void* mm_realloc(void* ptr, size_t size) {
  char* moved = bump(size);
  memcpy(moved, (char*)ptr - (1 << 24), size);
  return moved + *size_word(moved) - size;
}
