/* Rounds a request before adding its header, and returns the upper part of whatever it splits. */
#define PRINTED_SHIFT 0
#include "lists.h"

void alloc_init(unsigned int heap_size) {
  heap = calloc(heap_size, 1);
  put(heap, (int)heap_size / 16 * 16);
}

static node* get(int size) {
  if (size <= 128 && *list_for(size)) return cut(*list_for(size));
  node* n = size <= 128 ? get(2 * size) : first_large(lists[8], size);
  if (n && size > 128) cut(n);
  if (!n || n->size == size) return n;
  const int rest = n->size - size;
  put(n, rest);
  n = (node*)((char*)n + rest);
  *n = (node){size, MAGIC, NULL};
  return n;
}

void* alloc_malloc(unsigned int request) {
  node* n = get((int)(request + 15) / 16 * 16 + 16);
  fprintf(stderr, "debug: allocating\n");
  return n ? (char*)n + 8 : NULL;
}

void alloc_free(void* payload) {
  node* n = (node*)((char*)payload - 8);
  if (n->magic != MAGIC) {
    fprintf(stderr, "bad free\n");
    abort();
  }
  put(n, n->size);
}
