/* Makes a plugin of an allocator written for CS107, which is given its whole segment at the start. */
#include "allocator.h"
#include "heapgrade_adapter.h"

#pragma weak validate_heap

__attribute__((weak)) void* heap_segment_start(void) {
  return host->heap_start;
}

__attribute__((weak)) size_t heap_segment_size(void) {
  return host->heap_limit;
}

static int init(const struct heapgrade_host* given) {
  host = given;
  return !myinit(host->sbrk((intptr_t)host->heap_limit), host->heap_limit);
}

static int check(void) {
  return !validate_heap();
}

HEAPGRADE_PLUGIN(.init = init, .allocate = mymalloc, .free = myfree, .reallocate = myrealloc,
                 .check = validate_heap == NULL ? NULL : check)
