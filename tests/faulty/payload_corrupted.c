/* Writes a footer over the end of the block before. mdriver misses this. */
#define OWN_FREE

#include "bump.h"

void mm_free(void* ptr) {
  size_word(ptr)[-1] = *size_word(ptr);
}
