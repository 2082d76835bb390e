/* Walks a block of size 0 for ever. mdriver would wait for it. */
#define OWN_FREE

#include "bump.h"

void mm_free(void* ptr) {
  static volatile size_t size;
  for (char* at = ptr; at != NULL;) at += size;
}
