/* Follows a NULL link. */
#define OWN_FREE

#include "bump.h"

static int* volatile next;

void mm_free(void* ptr) {
  (void)ptr;
  *next = 1;  // NOLINT(clang-analyzer-core.NullDereference): the planted bug
}
