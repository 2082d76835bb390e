/* This header provides mappings. Each takes the lowest pages that will do, so they may or may not be
 * adjacent.
 */
#pragma once

#include "regions.h"

static uint64_t hg_mapped_bits[HG_MOST_PAGES / 64];
static size_t hg_mapped_bytes;
static size_t hg_lowest_free_page; /* none below it is free */

/* The first page of [page, end) that is in the state asked for, or else `end`. */
static size_t hg_next_page(size_t page, size_t end, int is_mapped) {
  while (page < end) {
    const uint64_t word = (is_mapped ? hg_mapped_bits[page / 64] : ~hg_mapped_bits[page / 64]) >> page % 64;
    page += word != 0 ? (size_t)__builtin_ctzll(word) : 64 - page % 64;
    if (word != 0) break;
  }
  return page < end ? page : end;
}

/* Whether every page that these bytes touch is mapped. */
static int hg_is_mapped(const void* start, size_t size) {
  const size_t offset = hg_offset(start);
  if (offset >= host->heap_limit || size > host->heap_limit - offset) return 0;
  const size_t end = hg_page_above(offset + size) / HG_PAGE;
  return hg_next_page(offset / HG_PAGE, end, 0) == end;
}

static void hg_flip_pages(size_t first, size_t count) {
  for (size_t page = first; page < first + count; page++)
    hg_mapped_bits[page / 64] ^= UINT64_C(1) << page % 64;
}

static void* hg_map_pages(size_t first, size_t count) {
  if (host->map(hg_address(first * HG_PAGE), count * HG_PAGE) != 0) return NULL;
  hg_flip_pages(first, count);
  hg_mapped_bytes += count * HG_PAGE;
  return hg_address(first * HG_PAGE);
}

/* NULL if there is no room. */
static inline void* hg_map(size_t size) {
  if (!hg_map_region.is_placed) {
    hg_place(&hg_map_region, &hg_break_region);
    hg_lowest_free_page = hg_map_region.start / HG_PAGE;
  }
  if (size > host->heap_limit) return NULL;
  const size_t count = hg_page_above(size) / HG_PAGE;
  const size_t end = hg_map_region.end / HG_PAGE;
  size_t first = hg_lowest_free_page = hg_next_page(hg_lowest_free_page, end, 0);
  while (first + count <= end) {
    const size_t obstacle = hg_next_page(first, first + count, 1);
    if (obstacle == first + count) return hg_map_pages(first, count);
    first = hg_next_page(obstacle, end, 0);
  }
  return NULL;
}

/* Fails the trace unless they are all the student's. Returns -1 if `start` is not that of a page. */
static int hg_unmap(void* start, size_t size) {
  if (!hg_is_mapped(start, size))
    fail(
        "Your code unmapped memory that it does not own: it never mapped it, or has unmapped it already. "
        "Check the address and the size.");
  if (hg_offset(start) % HG_PAGE != 0 || size == 0) return -1;
  const size_t first = hg_offset(start) / HG_PAGE;
  host->unmap(start, hg_page_above(size));
  hg_flip_pages(first, hg_page_above(size) / HG_PAGE);
  hg_mapped_bytes -= hg_page_above(size);
  if (first < hg_lowest_free_page) hg_lowest_free_page = first;
  return 0;
}

static void hg_unmap_all(void) {
  const size_t end = hg_map_region.end / HG_PAGE;
  for (size_t first = 0; (first = hg_next_page(first, end, 1)) < end;)
    hg_unmap(hg_address(first * HG_PAGE), (hg_next_page(first, end, 0) - first) * HG_PAGE);
}
