/* Makes a plugin of mm.c. Its struct and helpers are private to it, so the dump is read from the heap's
 * bytes. */
#define MEMLIB_INCREMENT size_t
#include "heapgrade_memlib.h"
#include "mm.h"

enum { WORD = 8, MIN_BLOCK = 32, USED = 1, PRECEDING_USED = 2 };

static int init(const struct heapgrade_host* given) {
  host = given;
  if (heapgrade_setting_is("start", "again") && mm_init() >= 0) {
    for (int i = 0; i < 8; i++) mm_malloc(200);
    mem_reset_brk();
  }
  return mm_init() < 0;
}

static int has_word(uint64_t offset) {
  return offset % WORD == 0 && offset < mem_heapsize() && offset + WORD <= mem_heapsize();
}

static uint64_t word_at(uint64_t offset) {
  return *(const uint64_t*)((const char*)mem_heap_lo() + offset);
}

static uint64_t offset_of(uint64_t pointer) {
  return pointer - (uintptr_t)mem_heap_lo();
}

/* The end marker is the last block. A footer's tag bits are often stale, and nothing reads them. */
static void dump_blocks(const struct heapgrade_dump* out) {
  for (uint64_t at = WORD; has_word(at);) {
    const uint64_t header = word_at(at);
    const uint64_t size = header / WORD * WORD;
    const int fits = size != 0 && size < mem_heapsize() && has_word(at + size);
    const int has_footer = fits && !(header & USED);
    const uint32_t flags = HEAPGRADE_HAS_PRECEDING_BIT | (header & USED ? HEAPGRADE_USED : 0) |
                           (header & PRECEDING_USED ? HEAPGRADE_PRECEDING_USED : 0) |
                           (has_footer ? HEAPGRADE_HAS_FOOTER : 0);
    const uint64_t footer = has_footer ? word_at(at + size - WORD) / WORD * WORD : 0;
    if (!out->block((int64_t)at, (int64_t)size, flags, (int64_t)footer) || !fits) return;
    at += size;
  }
}

static void dump_list(const struct heapgrade_dump* out) {
  out->list("free list");
  uint64_t pointer = has_word(0) ? word_at(0) : 0;
  for (size_t seen = 0; pointer != 0 && seen <= mem_heapsize() / MIN_BLOCK; seen++) {
    const uint64_t at = offset_of(pointer);
    if (!has_word(at) || !has_word(at + 2 * WORD)) {
      out->node((int64_t)at, HEAPGRADE_LINK_ABSENT);
      return;
    }
    const uint64_t back = word_at(at + 2 * WORD);
    if (!out->node((int64_t)at, back == 0 ? HEAPGRADE_LINK_NONE : (int64_t)offset_of(back))) return;
    pointer = word_at(at + WORD);
  }
}

static void dump(const struct heapgrade_dump* out) {
  out->extent(WORD, (int64_t)mem_heapsize() - WORD);
  dump_blocks(out);
  dump_list(out);
}

/* The head of the list is in the heap. */
static void resume(size_t heap_size, int64_t first_free) {
  (void)first_free;
  mem_reset_brk();
  mem_sbrk(heap_size);
}

HEAPGRADE_PLUGIN(.init = init, .allocate = mm_malloc, .free = mm_free, .dump = dump, .resume = resume)
