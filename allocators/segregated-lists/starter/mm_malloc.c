#include <stddef.h>

#include "memory.h"

mem_ptr mm_malloc(int size) {
  /* TODO: find the first block that fits ALIGN(size), counting probes; split it; return the front part. */
  (void)size;
  error_msg(NO_SPACE);
  return NULL;
}
