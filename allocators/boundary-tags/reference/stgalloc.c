/*
 * Boundary tags in a simulated memory of POOLSIZE cells, numbered from 1.
 *
 *   used block   | -size | payload ...               | -size |
 *   free block   |  size | previous | next | ...     |  size |
 *
 * A size counts the cells between the two tags. Free blocks form a doubly linked list in which 0 means none.
 * A block that is split or merged keeps its place in that list; any other freed block goes to the front.
 */
#include "stgalloc.h"

#include <stdlib.h>

#include "heapgrade_setting.h"

int POOLSIZE = 20;
int DEBUGGING = 0;
int* memory;
Block firstFreeBlock;

enum {
  TAGS = 2,    /* cells that a block takes beyond its size */
  MIN_SIZE = 2 /* a free block must hold its two links */
};
enum { PREVIOUS = 1, NEXT = 2 }; /* where the links are, counted from the header */

static int size_of(Block b) {
  return abs(memory[b]);
}

static Block right_of(Block b) {
  return b + size_of(b) + TAGS;
}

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

static void take_off_list(Block b) {
  join(memory[b + PREVIOUS], memory[b + NEXT]);
}

static void put_between(Block previous, Block b, Block next) {
  join(previous, b);
  join(b, next);
}

/* Whether best fit prefers `b` to `best`, which comes earlier in the list. */
static int is_better(Block b, Block best) {
  if (size_of(b) != size_of(best)) return size_of(b) < size_of(best);
  if (heapgrade_setting_is("ties", "lowest")) return b < best;
  if (heapgrade_setting_is("ties", "highest")) return b > best;
  return heapgrade_setting_is("ties", "last");
}

static Block find_fit(int size) {
  Block best = 0;
  for (Block b = firstFreeBlock; b != 0; b = memory[b + NEXT]) {
    if (size_of(b) < size) continue;
    if (!heapgrade_setting_is("policy", "best-fit")) return b;
    if (best == 0 || is_better(b, best)) best = b;
  }
  return best;
}

void initMemory(void) {
  memory = malloc(sizeof(int) * (size_t)(POOLSIZE + 1));
  write_tags(1, POOLSIZE - TAGS);
  put_between(0, 1, 0);
}

int allocate(int cells) {
  if (cells <= 0) return 0;
  const int size = cells < MIN_SIZE ? MIN_SIZE : cells;
  const Block b = find_fit(size);
  if (b == 0) return 0;

  const int leftover = size_of(b) - size - TAGS;
  if (leftover < MIN_SIZE) {
    take_off_list(b);
    write_tags(b, -size_of(b));
  } else {
    write_tags(b, -size);
    write_tags(right_of(b), leftover);
    put_between(memory[b + PREVIOUS], right_of(b), memory[b + NEXT]);
  }
  return b + 1;
}

void deallocate(Block address) {
  const Block b = address - 1;
  const Block right = right_of(b);
  const int left_is_free = b > 1 && memory[b - 1] > 0;
  const int right_is_free = right <= POOLSIZE && memory[right] > 0;
  const Block start = left_is_free ? b - memory[b - 1] - TAGS : b;
  const Block end = right_is_free ? right_of(right) : right;
  memory[b] = size_of(b);

  /* A free left neighbour is on the list already, and simply grows. */
  if (left_is_free && right_is_free) {
    take_off_list(right);
  } else if (right_is_free) {
    put_between(memory[right + PREVIOUS], b, memory[right + NEXT]);
  } else if (!left_is_free) {
    put_between(0, b, firstFreeBlock);
  }
  write_tags(start, end - start - TAGS);
}
