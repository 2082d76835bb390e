/*
 * An explicit free list with boundary tags, in a heap that is an array of bytes. Blocks are named by offset.
 * Fill in lalloc and lfree. The grader reads heap, heapsize and anchor, and does not call main.
 *
 *   | header (16) | payload (a multiple of 16) | footer (16) |
 */
#include <stdio.h>
#include <stdlib.h>

#define HEAPSIZE 32768

struct HDR {
  int payload;  /* bytes between the header and the footer */
  char freeall; /* 0 free, 1 allocated */
  int succesr;  /* in a free header: the next free block, or heapsize */
  int previus;  /* in a free header: the previous free block, or -1 */
};

char* heap;
int heapsize;
int sizehdr = sizeof(struct HDR);
struct HDR anchor; /* anchor.succesr is the first free block */

enum { TAG = sizeof(struct HDR), TAGS = 2 * TAG, NONE = -1, FREE = 0, ALLOCATED = 1 };

static struct HDR* tag(int offset) {
  return (struct HDR*)(heap + offset);
}

static int right_of(int block) {
  return block + tag(block)->payload + TAGS;
}

static void write_tags(int block, int payload, char state) {
  tag(block)->payload = tag(block + TAG + payload)->payload = payload;
  tag(block)->freeall = tag(block + TAG + payload)->freeall = state;
}

/* Makes `second` follow `first` in the free list. `first` may be NONE, and `second` may be heapsize. */
static void join(int first, int second) {
  (first == NONE ? &anchor : tag(first))->succesr = second;
  if (second != heapsize) tag(second)->previus = first;
}

void init_heap(void) {
  heap = calloc(HEAPSIZE, 1);
  heapsize = HEAPSIZE;
  anchor.freeall = ALLOCATED;
  write_tags(0, heapsize - TAGS, FREE);
  join(NONE, 0);
  join(0, heapsize);
}

void dump_heap(char* title) {
  printf("%s: the first free block is at %d\n", title, anchor.succesr);
  for (int block = 0; block < heapsize; block = right_of(block)) {
    printf("%8d %8d %s\n", block, tag(block)->payload, tag(block)->freeall == FREE ? "free" : "allocated");
  }
}

/* Returns the offset of a payload of at least `size` bytes. */
int lalloc(int size) {
  /* TODO: round the size up, and find the first free block that fits; grow the heap until one does. */
  /* TODO: split the block if the rest can hold two tags, and update the free list. */
  (void)size;
  return 0;
}

/* Frees the payload at *offset. */
void lfree(int* offset) {
  /* TODO: merge with a free neighbour on either side, and put the result on the free list. */
  *offset = 0;
}

int main(void) {
  init_heap();
  int block = lalloc(100);
  dump_heap("after lalloc");
  lfree(&block);
  dump_heap("after lfree");
  return 0;
}
