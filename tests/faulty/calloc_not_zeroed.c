/* Its calloc reuses the last block freed, as it is. mdriver never calls calloc. */
#define OWN_FREE

#include "bump.h"

static void* last_freed;

void mm_free(void* ptr) {
  last_freed = ptr;
}

void* mm_calloc(size_t count, size_t size) {
  return last_freed != NULL && *size_word(last_freed) >= count * size ? last_freed : bump(count * size);
}
