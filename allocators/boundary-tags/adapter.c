/* Makes a plugin of stgalloc.c, and does what the course's driver does around each command. */
#include <stdlib.h>

#include "heapgrade_adapter.h"
#include "stgalloc.h"

extern int* memory;
extern Block firstFreeBlock;
extern int POOLSIZE;
__attribute__((weak, visibility("hidden"))) extern int DEBUGGING;

static int pool_size;

/* The driver marks a new block with its negated address after the dump, so the mark shows one command later.
 */
static int unmarked_address;
static int unmarked_cells;

/* The pool comes from the host's heap, so it starts as zeros and a write outside it is seen. */
void* malloc(size_t size) {
  void* block = host->sbrk((intptr_t)((size + 3) / 4 * 4));
  return block == (void*)-1 ? NULL : block;
}

void* calloc(size_t nmemb, size_t size) {
  return malloc(nmemb * size);
}

static int in_pool(int64_t cell) {
  return cell >= 1 && cell <= pool_size;
}

static void mark_last_block(void) {
  for (int i = 0; i < unmarked_cells && in_pool((int64_t)unmarked_address + i); i++) {
    memory[unmarked_address + i] = -unmarked_address;
  }
  unmarked_cells = 0;
}

static int init(const struct heapgrade_host* given) {
  host = given;
  pool_size = (int)strtol(host->setting("pool"), NULL, 10);
  if (POOLSIZE != pool_size) POOLSIZE = pool_size;
  if (&DEBUGGING != NULL && DEBUGGING) DEBUGGING = 0;
  initMemory();
  if (memory == NULL) fail("initMemory left `memory` NULL.");
  return 0;
}

static void* allocate_cells(size_t cells) {
  mark_last_block();
  unmarked_address = allocate((int)cells);
  if (unmarked_address == 0) return NULL;
  unmarked_cells = (int)cells;
  return (int*)host->heap_start + unmarked_address;
}

static void free_cells(void* block) {
  mark_last_block();
  deallocate((Block)((int*)block - (int*)host->heap_start));
}

static void dump_blocks(const struct heapgrade_dump* out) {
  for (int64_t b = 1; in_pool(b);) {
    const int64_t size = llabs(memory[b]);
    const int64_t trailer = b + size + 1;
    const uint32_t flags = memory[b] < 0 ? HEAPGRADE_USED : 0;
    if (size == 0 || !in_pool(trailer)) {
      out->block(b, size, flags, 0);
      return;
    }
    out->block(b, size, flags | HEAPGRADE_HAS_FOOTER | (memory[trailer] < 0 ? HEAPGRADE_FOOTER_USED : 0),
               llabs(memory[trailer]));
    b = trailer + 1;
  }
}

static void dump_list(const struct heapgrade_dump* out) {
  out->list("free list");
  int64_t b = firstFreeBlock;
  /* A list with more members than the pool has cells has come round again. */
  for (int seen = 0; b != 0 && seen <= pool_size; seen++, b = memory[b + 2]) {
    if (!in_pool(b) || !in_pool(b + 2)) {
      out->node(b, HEAPGRADE_LINK_ABSENT);
      return;
    }
    out->node(b, memory[b + 1] == 0 ? HEAPGRADE_LINK_NONE : memory[b + 1]);
  }
}

static void dump(const struct heapgrade_dump* out) {
  out->extent(1, pool_size + 1);
  dump_blocks(out);
  dump_list(out);
  out->cells(memory + 1, (size_t)pool_size);
}

static void resume(size_t heap_size, int64_t first_free) {
  if (heap_size > host->heap_size()) host->sbrk((intptr_t)(heap_size - host->heap_size()));
  memory = host->heap_start;
  firstFreeBlock = first_free < 0 ? 0 : (Block)first_free;
}

HEAPGRADE_PLUGIN(.init = init, .allocate = allocate_cells, .free = free_cells, .dump = dump, .resume = resume)
