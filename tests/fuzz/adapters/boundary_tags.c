#define LAB boundary_tags
#include "tests/fuzz/adapters/apart.h"

#include "allocators/boundary-tags/adapter.c"  // NOLINT(bugprone-suspicious-include): its statics are the subject

int* memory;
Block firstFreeBlock;
int POOLSIZE;

void initMemory(void) {}
int allocate(int cells) {
  return cells;
}
void deallocate(Block address) {
  (void)address;
}

void dump_boundary_tags(const struct scene* scene) {
  host = scene->host;
  memory = host->heap_start;
  pool_size = (int)(host->heap_size() / sizeof *memory) - 1;
  firstFreeBlock = scene->list_head;
  if (pool_size > 0) dump(scene->out);
}
