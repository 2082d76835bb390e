/* The list is in address order, rebuilt by a walk after every change. A surplus of 32 is kept. New space is
 * not zeroed. */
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

#ifdef FUSSY /* passes over a block that it can neither split nor fill */
#define FITS(surplus) ((surplus) == 0 || (surplus) > 32)
#else
#define FITS(surplus) ((surplus) >= 0)
#endif

static void mark(int block, int payload, char used) {
  *AT(block) = *AT(block + 16 + payload) = (struct HDR){payload, used, 12345, -777};
}

static void merge_and_relink(void) {
  int last = -1;
  for (int block = 0; block < heapsize; block = END(block)) {
    if (AT(block)->freeall) continue;
    while (END(block) < heapsize && !AT(END(block))->freeall) mark(block, END(END(block)) - block - 32, 0);
    AT(block)->previus = last;
    (last < 0 ? &anchor : AT(last))->succesr = block;
    last = block;
  }
  (last < 0 ? &anchor : AT(last))->succesr = heapsize;
}

void init_heap(void) {
  heapsize = 32768;
  heap = calloc(32768, 1);
  mark(0, heapsize - 32, 0);
  merge_and_relink();
}

int lalloc(int amount) {
  amount = (amount + 15) & ~15;
  int block = anchor.succesr;
  while (block != heapsize && !FITS(AT(block)->payload - amount)) block = AT(block)->succesr;
  if (block == heapsize) {
    heapsize += 32768;
    char* grown = realloc(heap, (size_t)heapsize);
    if (!grown) return 0;
    heap = grown;
    for (int at = heapsize - 32768; at < heapsize; at++) heap[at] = 0;
    mark(block, 32768 - 32, 0);
    merge_and_relink();
    return lalloc(amount);
  }
  const int surplus = AT(block)->payload - amount;
  if (surplus > 32) mark(block + amount + 32, surplus - 32, 0);
  mark(block, surplus > 32 ? amount : amount + surplus, 1);
  merge_and_relink();
  return block + 16;
}

void lfree(int* offset) {
  mark(*offset - 16, AT(*offset - 16)->payload, 0);
  merge_and_relink();
}

int main(void) {
  return 1;
}
