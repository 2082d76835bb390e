/*
 * The adapter of a lab with a [calls] table. names.h is made from that table: for each function it has a
 * declaration, HG_NAME_role and HG_CALL_role.
 *
 * A lab needs an adapter.c of its own only to give students more than a heap. That includes this file, and
 * may then define any function that [calls] names. Every name here starts with hg_, to keep clear of theirs.
 */
#ifndef HEAPGRADE_CALLS_ADAPTER_H
#define HEAPGRADE_CALLS_ADAPTER_H

#include "prologue.h"
#include "wrappers.h"

/* The student's constructors have been kept for now, when there is a heap. */
// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
HG_OPTIONAL extern void (*const __start_heapgrade_constructors[])(void);
HG_OPTIONAL extern void (*const __stop_heapgrade_constructors[])(void);
// NOLINTEND(bugprone-reserved-identifier)

static void hg_construct(void) {
  for (void (*const* next)(void) = __start_heapgrade_constructors; next < __stop_heapgrade_constructors;
       next++) {
    hg_enter(NULL);
    (*next)();
    hg_leave(NULL);
  }
}

static int hg_start_allocator(void) {
  int has_started = 1;
#ifdef HG_NAME_init
  hg_enter(NULL);
  has_started = HG_SUCCEEDS_init;
  hg_leave(NULL);
#endif
  return !has_started;
}

static int hg_init(const struct heapgrade_host* given) {
  host = given;
  hg_start_heap();
  hg_construct();
  if (hg_start_allocator() != 0) return 1;
  if (heapgrade_setting_is("before", "too-much")) hg_ask_too_much(HG_REALLOCATE, HG_ALIGNED);
  hg_line = 0;
  if (!heapgrade_setting_is("before", "another-trace")) return 0;
  play_earlier_trace(hg_allocate, hg_free);
  hg_empty_heap();
  return hg_start_allocator();
}

HEAPGRADE_PLUGIN(.init = hg_init, .allocate = hg_allocate, .free = hg_free, .reallocate = HG_REALLOCATE,
                 .calloc = HG_CALLOC, .check = HG_CHECK, .allocate_aligned = HG_ALIGNED,
                 .try_free = HG_FREE_HAS_RESULT ? hg_try_free : NULL)

#endif
