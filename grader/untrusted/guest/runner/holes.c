/*
 * Implements the host's map and unmap. The heap's memory always stays mapped and shared with the judge, so an
 * unmapped range (a hole) is only logged, for the judge to check. A hole that the heap grew past holds zeros,
 * and any other hole holds the junk byte HG_UNMAPPED.
 */
#include <string.h>

#include "grader/untrusted/guest/runner/runner.h"

/*
 * The work charged for a map or unmap. It approximates the cost of a system call, and of the kernel's
 * bookkeeping for each page.
 */
enum { CALL_WORK = 400, PAGE_WORK = 16 };

static size_t page_above(size_t offset) {
  return (offset + HG_PAGE - 1) / HG_PAGE * HG_PAGE;
}

static int is_within_limit(size_t offset, size_t size) {
  return offset <= host.heap_limit && size <= host.heap_limit - offset;
}

static void log_change(int is_unmap, size_t offset, size_t size) {
  const uint64_t count = channel->change_count;
  if (count >= HG_MAX_CHANGES) stop_for_good(HG_STOP_TOO_MANY_CHANGES, 0, "");
  channel->changes[count] = (struct hg_change){(uint16_t)channel->done, (uint16_t)is_unmap,
                                               (uint32_t)host.heap_size(), (uint32_t)offset, (uint32_t)size};
  channel->change_count = count + 1;
}

static void clear_page_of_hole(unsigned char* page) {
  if ((page[0] != 0 && page[0] != HG_UNMAPPED) || memcmp(page, page + 1, HG_PAGE - 1) != 0)
    stop_for_good(HG_STOP_FAILED, 0, "Your code wrote to memory that was not mapped at the time.");
  if (page[0] != 0) memset(page, 0, HG_PAGE);
}

int map_pages(void* start, size_t size) {
  const size_t offset = (uintptr_t)start - (uintptr_t)host.heap_start;
  if (!is_within_limit(offset, size)) return -1;
  add_work(CALL_WORK + PAGE_WORK * (size / HG_PAGE));
  if (offset != host.heap_size()) log_change(0, offset, size);
  const size_t end = offset + size;
  for (size_t at = page_above(offset); at < end && at < host.heap_size(); at += HG_PAGE)
    clear_page_of_hole((unsigned char*)host.heap_start + at);
  pass_over(offset);
  if (end > host.heap_size()) host.sbrk((intptr_t)(end - host.heap_size()));
  return 0;
}

int unmap_pages(void* start, size_t size) {
  const size_t offset = (uintptr_t)start - (uintptr_t)host.heap_start;
  if (!is_within_limit(offset, size) || offset % HG_PAGE != 0 || size % HG_PAGE != 0) return -1;
  add_work(CALL_WORK + PAGE_WORK * (size / HG_PAGE));
  log_change(1, offset, size);
  pass_over(offset + size);
  memset(start, HG_UNMAPPED, size);
  return 0;
}
