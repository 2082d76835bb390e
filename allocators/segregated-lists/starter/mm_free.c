#include "memory.h"

void mm_free(mem_ptr m) {
  /* TODO: report NULL; merge with free neighbours on any list; put the result on the list for its size. */
  (void)m;
}
