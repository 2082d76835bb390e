/*
 * The heap, at the grader's address if the system allows. Around it are zeros, which must stay zeros:
 *
 *   | margin |  heap  | slack |   read-only, up to the limit   | margin |
 *
 * A write to the margin or the slack is found by looking, and one further on by the fault that it causes.
 * Pages that you have given back, or that were passed over, are holes. They cannot be touched at all.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "driver.h"

#ifdef KIT_EMULATED
#define MOST_HEAP (UINT64_C(4) << 30) /* an emulator spends time and memory on every page, used or not */
#else
#define MOST_HEAP UINT64_MAX
#endif

enum { PAGE = 4096, SLACK = 1 << 20, NEAR_BEFORE = 64, NEAR_AFTER = 256, JUNK = 0xA5, MOST_JUNK = 1 << 24 };

static unsigned char* heap;
static size_t margin, heap_size;
static size_t writable; /* from the heap's start */
static bool* is_hole;   /* for each page, in a lab that has holes */
static size_t hole_bytes, most_mapped;
static bool has_unmapped; /* since the last check */

#ifdef KIT_SANITIZE
// NOLINTBEGIN(bugprone-reserved-identifier): these are the sanitiser's names
void __asan_poison_memory_region(const volatile void* bytes, size_t count);
void __asan_unpoison_memory_region(const volatile void* bytes, size_t count);
// NOLINTEND(bugprone-reserved-identifier)

/* A dump lab's adapter may copy the whole heap. */
void kit_forbid(const void* bytes, size_t count, bool is_forbidden) {
  if (!kit_lab.has_dumps)
    (is_forbidden ? __asan_poison_memory_region : __asan_unpoison_memory_region)(bytes, count);
}
#else
void kit_forbid(const void* bytes, size_t count, bool is_forbidden) {
  (void)bytes, (void)count, (void)is_forbidden;
}
#endif

static void keep_slack(void) {
  const size_t most = kit_host.heap_limit + margin;
  if (writable >= heap_size + SLACK || writable == most) return;
  const size_t before = writable;
  writable = (heap_size / SLACK + 2) * SLACK;
  if (writable > most) writable = most;
  kit_require(mprotect(heap + before, writable - before, PROT_READ | PROT_WRITE) == 0, "growing the heap");
}

uint64_t kit_most_mapped(void) {
  if (heap_size - hole_bytes > most_mapped) most_mapped = heap_size - hole_bytes;
  return most_mapped;
}

static void* grow_heap(intptr_t increment) {
  if (increment < 0 || (size_t)increment > kit_host.heap_limit - heap_size) {
    errno = ENOMEM;
    return (void*)-1;
  }
  unsigned char* fresh = heap + heap_size;
  kit_forbid(fresh, margin, false);
  heap_size += (size_t)increment;
  keep_slack();
  if (kit_lab.poisons) memset(fresh, JUNK, increment < MOST_JUNK ? (size_t)increment : MOST_JUNK);
  kit_forbid(heap + heap_size, margin, true);
  return fresh;
}

/* Where the system's pages are larger than ours, a hole can still be touched, and is only cleared. */
static void set_holes(size_t from, size_t to, bool are_holes) {
  if (from >= to) return;
  for (size_t page = from / PAGE; page < to / PAGE; page++) {
    if (is_hole[page] == are_holes) continue;
    is_hole[page] = are_holes;
    hole_bytes = are_holes ? hole_bytes + PAGE : hole_bytes - PAGE;
    if (!are_holes && margin == PAGE) mprotect(heap + page * PAGE, PAGE, PROT_READ | PROT_WRITE);
    for (size_t at = 0; !are_holes && margin != PAGE && at < PAGE; at += 8)
      memcpy(heap + page * PAGE + at, &(uint64_t){0}, 8);
  }
  if (are_holes && margin == PAGE)
    kit_require(mmap(heap + from, to - from, PROT_NONE, MAP_PRIVATE | MAP_ANON | MAP_NORESERVE | MAP_FIXED,
                     -1, 0) != MAP_FAILED,
                "unmapping");
}

static size_t page_above(size_t offset) {
  return (offset + PAGE - 1) / PAGE * PAGE;
}

static int change_pages(void* start, size_t size, bool is_unmap) {
  const size_t from = (size_t)kit_offset_of(start);
  if (from > kit_host.heap_limit || size > kit_host.heap_limit - from) return -1;
  kit_most_mapped();
  const size_t old_size = heap_size;
  if (from + size > heap_size) grow_heap((intptr_t)(from + size - heap_size));
  set_holes(page_above(old_size), from / PAGE * PAGE, true);
  set_holes(from / PAGE * PAGE, page_above(from + size), is_unmap);
  has_unmapped |= is_unmap;
  return 0;
}

static int map_pages(void* start, size_t size) {
  return change_pages(start, size, false);
}

static int unmap_pages(void* start, size_t size) {
  return change_pages(start, size, true);
}

bool kit_is_mapped(size_t offset, size_t size) {
  for (size_t page = offset / PAGE; hole_bytes > 0 && size > 0 && page * PAGE < offset + size; page++) {
    if (is_hole[page]) return false;
  }
  return true;
}

void kit_check_unmapped(const struct kit_block* spared) {
  for (size_t i = 0; has_unmapped && i < kit_block_count; i++) {
    const struct kit_block* block = kit_by_address[i];
    if (block != spared && !kit_is_mapped((size_t)kit_offset_of(block->payload), block->size))
      kit_fail("payload_corrupted",
               "Your code gave back the memory of block #%" PRIu32 ", which is still in use.", block->id);
  }
  has_unmapped = false;
}

static size_t current_heap_size(void) {
  return heap_size;
}

static const char* find_setting(const char* name) {
  return kit_setting_of(kit_playing, name);
}

static void fail(const char* message) {
  kit_fail("heap_inconsistent", "%s", message);
}

struct heapgrade_host kit_host = {.abi_version = HEAPGRADE_ABI_VERSION,
                                  .size = sizeof kit_host,
                                  .sbrk = grow_heap,
                                  .heap_size = current_heap_size,
                                  .setting = find_setting,
                                  .fail = fail};

/* Some systems, and valgrind, have less address space than the largest labs allow. */
void kit_map_heap(void) {
  margin = (size_t)sysconf(_SC_PAGESIZE);
  void* wanted = (void*)(uintptr_t)(kit_lab.heap_address - margin);
  const int flags = MAP_PRIVATE | MAP_ANON | MAP_NORESERVE;
  size_t limit = (size_t)(kit_lab.heap_limit < MOST_HEAP ? kit_lab.heap_limit : MOST_HEAP);
  unsigned char* region = NULL;
  while ((region = mmap(wanted, margin + limit + margin, PROT_READ, flags, -1, 0)) == MAP_FAILED) {
    limit /= 2;
    kit_require(limit >= SLACK && limit >= kit_playing->peak_bytes, "mapping the heap");
  }
  kit_host.heap_start = heap = region + margin;
  kit_host.heap_limit = limit;
  kit_require(mprotect(region, margin, PROT_READ | PROT_WRITE) == 0, "mapping the heap");
  if (kit_lab.bad_free != KIT_UNTESTED) /* a foreign pointer may point here */
    mprotect(heap + limit / margin * margin, margin + limit % margin, PROT_READ | PROT_WRITE);
  if (kit_lab.has_holes) {
    is_hole = calloc(limit / PAGE + 1, sizeof *is_hole);
    kit_require(is_hole != NULL, "mapping the heap");
    kit_host.map = map_pages;
    kit_host.unmap = unmap_pages;
  }
  keep_slack();
  kit_forbid(region, 2 * margin, true);
}

int64_t kit_offset_of(const void* address) {
  return (intptr_t)((uintptr_t)address - (uintptr_t)heap);
}

size_t kit_first_nonzero(const unsigned char* bytes, size_t count) {
  size_t at = 0;
  for (uint64_t word = 0; at + sizeof word <= count; at += sizeof word) {
    memcpy(&word, bytes + at, sizeof word);
    if (word != 0) break;
  }
  while (at < count && bytes[at] == 0) at++;
  return at;
}

static _Noreturn void fail_past_end(size_t offset) {
  kit_fail("out_of_heap", "Your code wrote to heap+%zu, past the end of the %zu-byte heap.", offset,
           heap_size);
}

void kit_check_surroundings(bool thoroughly) {
  const size_t before = thoroughly ? margin : NEAR_BEFORE;
  size_t at = kit_first_nonzero(heap - before, before);
  if (at < before)
    kit_fail("out_of_heap", "Your code wrote to heap-%zu, before the start of the heap.", before - at);

  const size_t after = thoroughly ? writable - heap_size : NEAR_AFTER;
  at = kit_first_nonzero(heap + heap_size, after);
  if (at < after) fail_past_end(heap_size + at / 4 * 4); /* a word's low bytes may be zeros */
}

void kit_check_fault(const void* address) {
  const size_t offset = (size_t)kit_offset_of(address);
  if (offset < heap_size && !kit_is_mapped(offset, 1))
    kit_fail(
        "out_of_heap",
        "Your code touched heap+%zu, which is not mapped: it has been given back, or was never asked for.",
        offset);
  if (offset >= writable && offset < kit_host.heap_limit + margin) fail_past_end(offset);
}
