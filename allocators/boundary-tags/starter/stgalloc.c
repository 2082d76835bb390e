/*
 * Boundary tags in a simulated memory of POOLSIZE cells, numbered from 1. Replace each BLANK.
 *
 *   used block   | -size | payload ...               | -size |
 *   free block   |  size | previous | next | ...     |  size |
 *
 * A size counts the cells between the two tags. Free blocks form a doubly linked list in which 0 means none.
 */
#include "stgalloc.h"

#include <stdlib.h>

#define BLANK 2

/* The grader sets and reads these. */
int POOLSIZE = 20;
int DEBUGGING = 0;
int* memory;
Block firstFreeBlock;

enum { PREVIOUS = 1, NEXT = 2 }; /* where a free block's links are, counted from its header */

static int size_of(Block b) {
  return abs(memory[b]);
}

static Block right_of(Block b) {
  return b + size_of(b) + 2;
}

/* Writes a block's header and trailer. */
static void write_tags(Block b, int tag) {
  memory[b] = tag;
  memory[right_of(b) - 1] = tag;
}

/* Makes `second` follow `first` in the list. Either may be none. */
static void join(Block first, Block second) {
  if (first == 0) {
    firstFreeBlock = second;
  } else {
    memory[first + NEXT] = second;
  }
  if (second != 0) memory[second + PREVIOUS] = first;
}

/* Gives `heir` the place of `b` in the list. */
static void hand_over(Block b, Block heir) {
  const Block next = memory[b + NEXT];
  join(memory[b + PREVIOUS], heir);
  join(heir, next);
}

void initMemory(void) {
  memory = malloc(sizeof(int) * (size_t)(POOLSIZE + 1));
  write_tags(1, POOLSIZE - 2);
  join(0, 1);
  join(1, 0);
}

int allocate(int cells) {
  if (cells <= 0) return 0;
  const int size = cells < 2 ? 2 : cells;
  Block b = firstFreeBlock;
  while (b != 0 && size_of(b) < size) b = memory[b + NEXT];
  if (b == 0) return 0;

  const int old_size = size_of(b);
  if (old_size < size + 4) { /* what is left would not make a block */
    join(memory[b + PREVIOUS], memory[b + NEXT]);
    write_tags(b, -old_size);
  } else {
    write_tags(b, -size);
    write_tags(right_of(b), BLANK); /* the size of what is left */
    hand_over(b, right_of(b));
  }
  return b + 1;
}

void deallocate(Block address) {
  const Block b = address - 1;
  const Block right = right_of(b);
  const Block left = b > 1 && memory[b - 1] > 0 ? b - memory[b - 1] - 2 : 0; /* 0 unless it is free */
  const int right_is_free = right <= POOLSIZE && memory[right] > 0;
  memory[b] = size_of(b);

  if (left != 0 && right_is_free) {
    join(memory[right + PREVIOUS], memory[right + NEXT]);
    write_tags(left, BLANK); /* the size of all three together */
    return;
  }
  if (left != 0) {
    write_tags(left, BLANK); /* the size of this block and its left neighbour */
    return;
  }
  if (right_is_free) {
    hand_over(right, b);
    write_tags(b, BLANK); /* the size of this block and its right neighbour */
    return;
  }
  write_tags(b, size_of(b));
  join(b, firstFreeBlock);
  join(0, b);
}
