#include "memory.h"

mem_ptr mm_realloc(mem_ptr m, int size) {
  /* TODO: report NULL; shrink in place; grow into a free right neighbour; or else free and allocate. */
  (void)size;
  return m;
}
