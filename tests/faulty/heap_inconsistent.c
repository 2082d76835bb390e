/* A plugin whose own checker finds a fault once a block has been freed. */
#include "heapgrade_adapter.h"

static int damaged;

static int init(const struct heapgrade_host* given) {
  host = given;
  return 0;
}

static void* allocate(size_t size) {
  return host->sbrk((intptr_t)((size + 7) / 8 * 8));
}

static void release(void* block) {
  damaged = block != NULL;
}

static int check(void) {
  return damaged;
}

HEAPGRADE_PLUGIN(.init = init, .allocate = allocate, .free = release, .check = check)
