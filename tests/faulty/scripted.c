/*
 * A bump allocator with no headers, whose fault is chosen by the trace. The sizes of the first three
 * requests say what goes wrong, in which operation, and by how much. tests/grader/model_test.cpp mirrors it.
 */
#include <string.h>

#include "memlib.h"
#include "mm.h"

enum { NONE = 1, SHIFT, FLIP, FLIP_OUTSIDE, REFUSE, COPY_LESS, CRASH };

static size_t script[3];
static size_t op;

static void begin(size_t size) {
  if (op < 3) script[op] = size;
  ++op;
}

static int now(size_t fault) {
  return op > 3 && script[0] == fault && script[1] == op;
}

static void* end(void* result) {
  volatile char* heap = mem_heap_lo();
  const size_t amount = script[2];
  if (now(FLIP)) heap[mem_heapsize() - 1 - amount % mem_heapsize()] ^= 1;
  if (now(FLIP_OUTSIDE)) heap[amount % 2 ? -(long)(amount % 64) : (long)amount + (4 << 20)] ^= 1;
  if (now(CRASH)) __builtin_trap();
  return now(REFUSE) ? NULL : result;
}

int mm_init(void) {
  return 0;
}

void* mm_malloc(size_t size) {
  begin(size);
  char* block = mem_sbrk((int)(size + 7) / 8 * 8);
  return end(now(SHIFT) ? block + 24 - script[2] : block);
}

void mm_free(void* ptr) {
  begin(0);
  end(ptr);
}

void* mm_realloc(void* ptr, size_t size) {
  begin(size);
  char* block = mem_sbrk((int)(size + 7) / 8 * 8);
  if (ptr != NULL) memmove(block, ptr, now(COPY_LESS) && script[2] < size ? script[2] : size);
  return end(block);
}
