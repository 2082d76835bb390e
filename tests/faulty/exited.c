/* Ends the program. */
#define OWN_FREE
#include <stdlib.h>

#include "bump.h"

void mm_free(void* ptr) {
  exit(ptr == NULL ? 1 : 7);
}
