/* With -DCOALESCE it merges free neighbours on any list. With -DNEXT_FIT it resumes where it last allocated.
 * With -DBY_LIST blocks go to the front of a list, and it resumes at the member after the last one used. */
#define PRINTED_SHIFT 0
#include "lists.h"

static char* rover;
static node* resume;

void alloc_init(unsigned int heap_size) {
  rover = heap = malloc(heap_size);
  resume = NULL;
  put(heap, (int)heap_size);
}

static void give_back(char* place, int size) {
#ifdef COALESCE
  for (int i = 0; i < 9; i++) {
    for (node* n = lists[i]; n; n = n->next) {
      if ((char*)n + n->size != place && place + size != (char*)n) continue;
      if (resume == n) resume = n->next;
      give_back((char*)cut(n) < place ? (char*)n : place, size + n->size);
      return;
    }
  }
#endif
  put(place, size);
}

static node* find_large(int size) {
  node* from = lists[8];
#ifdef NEXT_FIT
  while (from && (char*)from + from->size <= rover) from = from->next;
#elif defined BY_LIST
  if (resume) from = resume;
#endif
  node* n = first_large(from, size);
  if (!n) n = first_large(lists[8], size);
  if (n) rover = (char*)n + size;
  if (n) resume = n->next;
  return n;
}

static node* get(int size) {
  if (size <= 128 && *list_for(size)) return cut(*list_for(size));
  node* n = size <= 128 ? get(2 * size) : find_large(size);
  if (!n) return NULL;
  if (size > 128) cut(n);
  if (n->size > size) give_back((char*)n + size, n->size - size);
  n->size = size;
  return n;
}

void* alloc_malloc(unsigned int request) {
  node* n = get((int)(request + 8 + 15) / 16 * 16);
  return n ? (char*)n + 8 : NULL;
}

void alloc_free(void* payload) {
  node* n = (node*)((char*)payload - 8);
  assert(n->magic == MAGIC);
  give_back((char*)n, n->size);
}
