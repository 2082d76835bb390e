/*
 * Divides the host's heap between the break and the mappings.
 *
 * Both lie in the host's heap. Whichever is used first starts at its start, and the other halfway, so that
 * a mapping never comes between two growths of the break.
 */
#pragma once

#include <errno.h>

#include "declarations.h"

enum { HG_PAGE = 4096, HG_MOST_PAGES = (1 << 30) / HG_PAGE };

/* All sizes and places here are in bytes from the start of the host's heap. */
struct hg_region {
  size_t start, end;
  int is_placed;
};

static struct hg_region hg_break_region, hg_map_region;

static size_t hg_page_above(size_t offset) {
  return (offset + HG_PAGE - 1) / HG_PAGE * HG_PAGE;
}

static char* hg_address(size_t offset) {
  return (char*)host->heap_start + offset;
}

static size_t hg_offset(const void* address) {
  return (uintptr_t)address - (uintptr_t)host->heap_start;
}

static void hg_place(struct hg_region* region, struct hg_region* other) {
  const size_t half = hg_page_above(host->heap_limit / 2);
  const size_t used = hg_page_above(host->heap_size());
  const size_t start = !other->is_placed ? 0 : used > half ? used : half;
  *region = (struct hg_region){start, host->heap_limit, 1};
  if (other->is_placed) other->end = start;
}
