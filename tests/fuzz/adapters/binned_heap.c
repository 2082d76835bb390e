#define LAB binned_heap
#include "tests/fuzz/adapters/apart.h"
#define __assert_fail binned_heap_assert_fail  // NOLINT(bugprone-reserved-identifier): libc's name

#include "allocators/binned-heap/adapter.c"  // NOLINT(bugprone-suspicious-include): its statics are the subject

static const struct scene* current;

void alloc_print(void) {
  capture_write(&output, current->printout, current->printout_size);
}

void alloc_init(unsigned int size) {
  (void)size;
}
void alloc_done(void) {}
void alloc_check(void) {}
void alloc_free(void* payload) {
  (void)payload;
}
void* alloc_malloc(unsigned int size) {
  (void)size;
  return NULL;
}
int alloc_available(void) {
  return 0;
}

void dump_binned_heap(const struct scene* scene) {
  current = scene;
  host = scene->host;
  output.length = 0;
  dump(scene->out);
}
