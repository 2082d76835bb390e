/*
 * This header provides a heap that comes from a break, from mappings, or from both.
 */
#pragma once

#include "break.h"
#include "mappings.h"

/* A course's own names take the place of the system's, which are then forbidden. */
#if !defined(HG_NAME_sbrk) && !defined(HG_NAME_map) && !defined(HG_NO_SYSTEM_CALLS)
#include "system_calls.h"
#endif

#ifdef HG_NAME_sbrk
/* Some courses' takes an int, which leaves the upper half of its register unset. */
void* HG_NAME_sbrk(intptr_t increment) {
  void* old_break = hg_sbrk((int)increment);
  return old_break == NULL ? HG_SBRK_FAILURE : old_break;
}
#endif

#ifdef HG_NAME_map
void* HG_NAME_map(size_t size) {
  if (size == 0 || size % HG_PAGE != 0)
    fail("Your code asked to map a size that is not a whole number of pages.");
  void* pages = hg_map(size);
  if (pages == NULL) fail("Your code asked to map more memory than this lab allows.");
  return pages;
}
#endif

#ifdef HG_NAME_unmap
void HG_NAME_unmap(void* start, size_t size) {
  if (size % HG_PAGE != 0 || hg_unmap(start, size) != 0)
    fail("Your code asked to unmap memory whose address or size is not a whole number of pages.");
}
#endif

static void* hg_enter(void* block) {
  hg_line++;
  if (hg_leaves_gaps) hg_leave_gap();
  return block;
}

static void* hg_leave(void* result) {
  return result;
}

static void hg_start_heap(void) {
  hg_leaves_gaps = heapgrade_setting_is("gaps", "some");
}

static void hg_empty_heap(void) {
  hg_unmap_all();
  if (hg_break_region.is_placed) hg_move_break(hg_break_region.start);
}

static inline void* hg_whole_heap(void) {
  return hg_sbrk((intptr_t)host->heap_limit);
}
