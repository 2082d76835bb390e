/* This header provides the break. As under Linux, lowering it gives back only whole pages. */
#pragma once

#include "regions.h"

static size_t hg_break;
static size_t hg_break_mapped; /* how far it has memory */
static int hg_leaves_gaps;

static void hg_place_break(void) {
  if (hg_break_region.is_placed) return;
  hg_place(&hg_break_region, &hg_map_region);
  hg_break = hg_break_mapped = hg_break_region.start;
}

/* Returns 0 on success. */
static int hg_move_break(size_t to) {
  if (to < hg_break_region.start || to > hg_break_region.end) {
    errno = ENOMEM;
    return -1;
  }
  if (to > hg_break_mapped) {
    if (host->map(hg_address(hg_break_mapped), to - hg_break_mapped) != 0) return -1;
    hg_break_mapped = to;
  } else if (hg_page_above(to) < hg_break_mapped) {
    host->unmap(hg_address(hg_page_above(to)), hg_page_above(hg_break_mapped) - hg_page_above(to));
    hg_break_mapped = hg_page_above(to);
  }
  hg_break = to;
  return 0;
}

/* Returns the old break, or NULL. */
static inline void* hg_sbrk(intptr_t increment) {
  hg_place_break();
  const size_t old_break = hg_break;
  return hg_move_break(old_break + (size_t)increment) == 0 ? hg_address(old_break) : NULL;
}

/* With the setting gaps=some, someone else takes a page of the break after every second call that moved it.
 */
static void hg_leave_gap(void) {
  static size_t last_seen;
  static unsigned moves;
  if (!hg_break_region.is_placed || hg_break == last_seen) return;
  const size_t beyond = hg_page_above(hg_break_mapped) + HG_PAGE;
  if (moves++ % 2 == 0 && beyond <= hg_break_region.end)
    hg_break = hg_break_mapped = hg_break_region.start = beyond;
  last_seen = hg_break;
}
