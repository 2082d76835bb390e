/* Copies half of the old block. */
#define OWN_REALLOC

#include "bump.h"

void* mm_realloc(void* ptr, size_t size) {
  return memcpy(bump(size), ptr, *size_word(ptr) / 2);
}
