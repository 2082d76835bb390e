/* Makes a plugin of an mm.c written for the 64-bit handout that is built with -DDRIVER. */
#define MEMLIB_INCREMENT int
#include "heapgrade_memlib.h"
#include "mm.h"

#pragma weak mm_calloc

__attribute__((weak, visibility("hidden"))) int mm_checkheap(int verbose);
__attribute__((weak, visibility("hidden"))) extern const int heapgrade_checker_answers; /* see epilogue.h */

static int start(void) {
  return mm_init() < 0;
}

static int init(const struct heapgrade_host* given) {
  host = given;
  return start_with_prologue(start, mm_malloc, mm_free, mm_realloc);
}

/* A checker that returns nothing can still fail an assertion, exit or print. */
static int check(void) {
  const int answer = mm_checkheap(0);
  return &heapgrade_checker_answers != NULL && heapgrade_checker_answers && answer != 0;
}

HEAPGRADE_PLUGIN(.init = init, .allocate = mm_malloc, .free = mm_free, .reallocate = mm_realloc,
                 .calloc = mm_calloc, .check = mm_checkheap == NULL ? NULL : check)
