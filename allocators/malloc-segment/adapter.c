/* Makes a plugin of an allocator written for CS107, which is given its whole segment at the start. */
#include "allocator.h"
#include "heapgrade_prologue.h"

#pragma weak validate_heap

__attribute__((weak)) void* heap_segment_start(void) {
  return host->heap_start;
}

__attribute__((weak)) size_t heap_segment_size(void) {
  return host->heap_limit;
}

/* No single request may be as large as the segment, so it takes several to use it up. */
static void fill_the_segment(void) {
  enum { COUNT = 5 };
  char* blocks[COUNT];
  for (int i = 0; i < COUNT; i++) blocks[i] = mymalloc(MAX_REQUEST_SIZE - 64);
  if (blocks[COUNT - 1] != NULL) fail("Once the segment is used up, a request must get NULL.");
  char* small = mymalloc(8);
  if (small != NULL && mymalloc(8) != NULL && myrealloc(small, MAX_REQUEST_SIZE - 64) != NULL)
    fail("Once the segment is used up, a realloc that does not fit must return NULL.");
}

static int init(const struct heapgrade_host* given) {
  host = given;
  if (!myinit(host->sbrk((intptr_t)host->heap_limit), host->heap_limit)) return 1;
  if (heapgrade_setting_is("before", "too-much")) {
    ask_too_much(mymalloc, myrealloc);
    fill_the_segment();
  }
  if (!heapgrade_setting_is("before", "another-trace")) return 0;
  play_earlier_trace(mymalloc, myfree);
  return !myinit(host->heap_start, host->heap_limit);
}

static int check(void) {
  return !validate_heap();
}

HEAPGRADE_PLUGIN(.init = init, .allocate = mymalloc, .free = myfree, .reallocate = myrealloc,
                 .check = validate_heap == NULL ? NULL : check)
