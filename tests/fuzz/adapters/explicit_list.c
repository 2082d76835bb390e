#define LAB explicit_list
#include "tests/fuzz/adapters/apart.h"
#undef malloc

#include "allocators/explicit-list/adapter.c"  // NOLINT(bugprone-suspicious-include): its statics are the subject

char* heap;
int heapsize;
struct HDR anchor;

void init_heap(void) {}
int lalloc(int size) {
  return size;
}
void lfree(int* offset) {
  (void)offset;
}

void dump_explicit_list(const struct scene* scene) {
  host = scene->host;
  heap = host->heap_start;
  heapsize = (int)host->heap_size();
  anchor.succesr = scene->list_head;
  dump(scene->out);
}
