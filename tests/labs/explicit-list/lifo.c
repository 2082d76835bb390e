/*
 * The list is LIFO. A block merged with its left neighbour keeps that place, but any other goes to the front,
 * as does a remainder. First fit walks the heap by address (or, with -DBY_LIST, the list). A surplus of 32 is
 * split.
 */
#include <stdlib.h>

struct HDR {
  int payload;
  char freeall;
  int succesr;
  int previus;
} anchor;
char* heap;
int heapsize;

#define AT(offset) ((struct HDR*)(heap + (offset)))
#define END(block) ((block) + AT(block)->payload + 32)

static void mark(int block, int payload, char used) {
  AT(block)->payload = AT(block + 16 + payload)->payload = payload;
  AT(block)->freeall = AT(block + 16 + payload)->freeall = used;
}

static void push(int block) {
  AT(block)->previus = -1;
  AT(block)->succesr = anchor.succesr;
  if (anchor.succesr != heapsize) AT(anchor.succesr)->previus = block;
  anchor.succesr = block;
}

static void cut(int block) {
  const struct HDR links = *AT(block);
  (links.previus < 0 ? &anchor : AT(links.previus))->succesr = links.succesr;
  if (links.succesr != heapsize) AT(links.succesr)->previus = links.previus;
}

void init_heap(void) {
  anchor.succesr = heapsize = 32768;
  heap = calloc(32768, 1);
  mark(0, heapsize - 32, 0);
  push(0);
}

void lfree(int* offset) {
  const int block = *offset - 16;
  int end = END(block);
  *offset = 0;
  if (end < heapsize && !AT(end)->freeall) {
    cut(end);
    end = END(end);
  }
  const int start = block > 0 && !AT(block - 16)->freeall ? block - AT(block - 16)->payload - 32 : block;
  mark(start, end - start - 32, 0);
  if (start == block) push(block);
}

static int first_fit(int amount) {
#ifdef BY_LIST
  int block = anchor.succesr;
  while (block < heapsize && AT(block)->payload < amount) block = AT(block)->succesr;
#else
  int block = 0;
  while (block < heapsize && (AT(block)->freeall || AT(block)->payload < amount)) block = END(block);
#endif
  return block;
}

int lalloc(int amount) {
  amount += -amount & 15;
  int block;
  while ((block = first_fit(amount)) == heapsize) {
    char* grown = realloc(heap, (size_t)heapsize + 32768);
    if (!grown) return 0;
    heap = grown;
    for (int at = 0; at < 32768; at++) heap[heapsize + at] = 0;
    int* link = &anchor.succesr;
    while (*link != heapsize) link = &AT(*link)->succesr;
    *link = heapsize += 32768;
    mark(block, 32768 - 32, 1);
    block += 16;
    lfree(&block);
  }
  cut(block);
  const int surplus = AT(block)->payload - amount;
  mark(block, surplus < 32 ? amount + surplus : amount, 1);
  if (surplus >= 32) {
    mark(END(block), surplus - 32, 0);
    push(END(block));
  }
  return block + 16;
}
