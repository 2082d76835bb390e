/* Sizes leave out the header, payloads are printed, and a bin is refilled from the next size that has a
 * block. */
#define PRINTED_SHIFT 8
#include "lists.h"

void alloc_init(unsigned int heap_size) {
  heap = malloc(heap_size);
  put(heap, (int)heap_size - 8);
}

void* alloc_malloc(unsigned int request) {
  const int size = request < 16 ? 16 : (int)(request + 15) / 16 * 16;
  node* n = NULL;
  for (int bin = size; bin <= 128 && !n; bin += 16) n = *list_for(bin);
  if (!n) n = first_large(lists[8], size);
  if (!n) return NULL;
  const int rest = cut(n)->size - size - 8;
  if (rest >= 16) {
    put((char*)n + 8 + size, rest);
    n->size = size;
  }
  return (char*)n + 8;
}

void alloc_free(void* payload) {
  node* n = (node*)((char*)payload - 8);
  assert(n->magic == MAGIC);
  put(n, n->size);
}
