/*
 * A heapgrade plugin in C: a first-fit free list that splits blocks and merges neighbours.
 *
 *   cc -O2 -shared -fPIC -I grader/protocol/abi examples/free_list.c -o free_list.so      # add -m32 for
 * malloc-32 build/heapgrade grade malloc-64 free_list.so
 */
#include "heapgrade_plugin.h"

struct block {
  size_t size;        /* the header included */
  struct block* next; /* while it is free: the next free block, in address order */
};

static const struct heapgrade_host* host;
static struct block* free_list;

static struct block* end_of(struct block* b) {
  return (struct block*)((char*)b + b->size);
}

static int init(const struct heapgrade_host* given) {
  host = given;
  return 0;
}

static void* allocate(size_t size) {
  if (size > host->heap_limit) return NULL;
  size = (size + 2 * sizeof(struct block) - 1) / sizeof(struct block) * sizeof(struct block);

  struct block** link = &free_list;
  while (*link != NULL && (*link)->size < size) link = &(*link)->next;
  struct block* b = *link;
  if (b == NULL) {
    b = host->sbrk((intptr_t)size);
    if (b == (void*)-1) return NULL;
  } else if (b->size == size) {
    *link = b->next;
  } else {
    b->size -= size;
    b = end_of(b);
  }
  b->size = size;
  return b + 1;
}

static void merge_with_next(struct block* b) {
  if (b == NULL || b->next == NULL || end_of(b) != b->next) return;
  b->size += b->next->size;
  b->next = b->next->next;
}

static void release(void* payload) {
  if (payload == NULL) return;
  struct block* b = (struct block*)payload - 1;
  struct block* previous = NULL;
  struct block** link = &free_list;
  for (; *link != NULL && *link < b; link = &previous->next) previous = *link;
  b->next = *link;
  *link = b;
  merge_with_next(b);
  merge_with_next(previous);
}

const struct heapgrade_plugin* heapgrade_plugin_entry(void) {
  static const struct heapgrade_plugin table = {
      .abi_version = HEAPGRADE_ABI_VERSION,
      .size = sizeof table,
      .init = init,
      .allocate = allocate,
      .free = release,
  };
  return &table;
}
