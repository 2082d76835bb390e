/*
 * A heap with eight bins of small blocks and one first-fit list of large ones. It never merges blocks.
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
  free(heap);
  heap = NULL;
}

static int is_sound(unsigned magic, const void* block, const char* function) {
  if (magic != MAGIC) fprintf(stderr, "%s: the block at %p is damaged\n", function, block);
  return magic == MAGIC;
}

/* First fit. The front of the block is used, and the rest takes its place in the list. */
static void* take_large(int size) {
  for (node** link = &large; *link != NULL; link = &(*link)->next) {
    node* n = *link;
    if (!is_sound(n->magic, n, "alloc_malloc")) return NULL;
    if (n->size < size) continue;
    *link = n->next;
    if (n->size > size) {
      node* rest = (node*)((char*)n + size);
      *rest = (node){.next = *link, .magic = MAGIC, .size = n->size - size};
      *link = rest;
    }
    return n;
  }
  return NULL;
}

/* An empty bin is refilled by halving a block of twice the size. */
static void* take_block(int size) {
  if (size > LARGEST_SMALL) return take_large(size);
  node** bin = &bins[size / GRANULE - 1];
  node* n = *bin;
  if (n != NULL) {
    if (!is_sound(n->magic, n, "alloc_malloc")) return NULL;
    *bin = n->next;
    return n;
  }
  char* pair = take_block(2 * size);
  if (pair == NULL) return take_large(size);
  add_free_block(pair + size, size);
  return pair;
}

void* alloc_malloc(unsigned int size) {
  if (size > 1U << 30) return NULL;
  const int block_size = (int)(size + sizeof(header) + GRANULE - 1) / GRANULE * GRANULE;
  header* block = take_block(block_size);
  if (block == NULL) return NULL;
  *block = (header){.size = block_size, .magic = MAGIC};
  return block + 1;
}

void alloc_free(void* payload) {
  if (payload == NULL) return;
  header* block = (header*)payload - 1;
  if (is_sound(block->magic, block, "alloc_free")) add_free_block(block, block->size);
}

int alloc_available(void) {
  int total = 0;
  for (int bin = 0; bin < BINS; bin++) {
    for (node* n = bins[bin]; n != NULL; n = n->next) total += (bin + 1) * GRANULE;
  }
  for (node* n = large; n != NULL; n = n->next) total += n->size;
  return total;
}

void alloc_check(void) {
  for (int list = 0; list <= BINS; list++) {
    node* n = list < BINS ? bins[list] : large;
    while (n != NULL && is_sound(n->magic, n, "alloc_check")) n = n->next;
  }
}
