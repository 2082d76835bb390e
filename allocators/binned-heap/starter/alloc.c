/*
 * A heap with eight bins of small blocks and one first-fit list of large ones. Fill in each TODO.
 *
 *   allocated    | size | magic | payload ...    |
 *   small, free  | next | magic |                |   on the bin for its size: 16, 32, ... 128
 *   large, free  | next | magic | size |         |   on the large list
 *
 * A size counts the whole block, header included, and is a multiple of 16. Lists are LIFO.
 */
#include "alloc.h"

#include <stdio.h>
#include <stdlib.h>

#define MAGIC 0xfeedface

enum { BINS = 8, GRANULE = 16, LARGEST_SMALL = BINS * GRANULE };

typedef struct {
  int size;
  unsigned magic;
} header;

/* A small block's size is its bin's, so there `size` goes unused. */
typedef struct node {
  struct node* next;
  unsigned magic;
  int size;
} node;

static void* heap;
static node* bins[BINS];
static node* large;

/* Puts a free block at the front of the list for its size. */
static void add_free_block(void* block, int size) {
  node** list = size <= LARGEST_SMALL ? &bins[size / GRANULE - 1] : &large;
  *(node*)block = (node){.next = *list, .magic = MAGIC, .size = size};
  *list = block;
}

void alloc_init(unsigned int heap_size) {
  for (int bin = 0; bin < BINS; bin++) bins[bin] = NULL;
  large = NULL;
  heap = malloc(heap_size);
  if (heap != NULL && heap_size >= GRANULE) add_free_block(heap, (int)heap_size / GRANULE * GRANULE);
}

void alloc_print(void) {
  for (int bin = 0; bin < BINS; bin++) {
    printf("%d:", (bin + 1) * GRANULE);
    for (node* n = bins[bin]; n != NULL; n = n->next) printf(" %p", (void*)n);
    printf("\n");
  }
  printf("LARGE:");
  for (node* n = large; n != NULL; n = n->next) printf(" %p/%d", (void*)n, n->size);
  printf("\nAVAILABLE: %d\n", alloc_available());
}

void alloc_done(void) {
  /* TODO: give the heap back. */
}

void* alloc_malloc(unsigned int size) {
  /* TODO: take a block from its bin, refilling the bin if it is empty, or from the large list. */
  (void)size;
  return NULL;
}

void alloc_free(void* payload) {
  /* TODO: check the header's magic number, and put the block on a list. */
  (void)payload;
}

int alloc_available(void) {
  /* TODO: count every list. */
  return large == NULL ? 0 : large->size;
}

void alloc_check(void) {
  /* TODO: check the magic number of every free block. */
}
