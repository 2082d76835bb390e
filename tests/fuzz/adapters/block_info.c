#define LAB block_info
#include "tests/fuzz/adapters/apart.h"

#include "allocators/block-info/adapter.c"  // NOLINT(bugprone-suspicious-include): its statics are the subject

int mm_init(void) {
  return 0;
}
void* mm_malloc(size_t size) {
  (void)size;
  return NULL;
}
void mm_free(void* ptr) {
  (void)ptr;
}

void dump_block_info(const struct scene* scene) {
  host = scene->host;
  memlib_break = host->heap_size();
  /* The heap's address changes from run to run, so a word that ends in 0xFF stands for a pointer into it. */
  uint64_t* words = host->heap_start;
  for (size_t i = 0; i < memlib_break / WORD; i++) {
    if (words[i] >> 56 == 0xFF) words[i] = (uintptr_t)words + (uint16_t)words[i];
  }
  dump(scene->out);
}
