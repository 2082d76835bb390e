/* Fails its own assertion. */
#define OWN_FREE
#include <assert.h>

#include "bump.h"

void mm_free(void* ptr) {
  assert(*size_word(ptr) == 0);
}
