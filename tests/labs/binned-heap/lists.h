/* What the solutions beside it share: nine lists in address order, the last of them large. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "alloc.h"

#define MAGIC 0xfeedface

typedef struct node {
  int size;
  unsigned magic;
  struct node* next;
} node;

static char* heap;
static node* lists[9];

static inline node** list_for(int size) {
  return &lists[size > 128 ? 8 : size / 16 - 1];
}

static inline void put(void* place, int size) {
  node** link = list_for(size);
#ifndef BY_LIST
  while (*link && (void*)*link < place) link = &(*link)->next;
#endif
  *(node*)place = (node){size, MAGIC, *link};
  *link = place;
}

static inline node* cut(node* n) {
  assert(n->magic == MAGIC);
  node** link = list_for(n->size);
  while (*link != n) link = &(*link)->next;
  *link = n->next;
  return n;
}

static inline node* first_large(node* from, int size) {
  while (from && from->size < size) from = from->next;
  return from;
}

void alloc_done(void) {
  free(heap);
  for (int i = 0; i < 9; i++) lists[i] = NULL;
}

int alloc_available(void) {
  int total = 0;
  for (int i = 0; i < 9; i++) {
    for (node* n = lists[i]; n; n = n->next) total += i < 8 ? 16 * (i + 1) : n->size;
  }
  return total;
}

void alloc_print(void) {
  for (int i = 0; i < 9; i++) {
    printf(i < 8 ? "%d:" : "LARGE:", 16 * (i + 1));
    for (node* n = lists[i]; n; n = n->next) {
      printf(" 0x%x", (unsigned)(size_t)n + PRINTED_SHIFT);
      if (i == 8) printf("/%d", n->size);
    }
    puts("");
  }
  printf("AVAILABLE: %d\n", alloc_available());
}

void alloc_check(void) {
  for (int i = 0; i < 9; i++) {
    for (node* n = lists[i]; n; n = n->next) {
      if (n->magic == MAGIC) continue;
      fprintf(stderr, "heap corrupted\n");
      exit(1);
    }
  }
}
