/*
 * An explicit free list with boundary tags, in a heap that is an array of bytes. Blocks are named by offset.
 *
 *   | header (16) | payload (a multiple of 16) | footer (16) |
 *
 * The handout leaves some choices open; this follows the lab's settings for each.
 */
#include <stdlib.h>
#include <string.h>

#include "heapgrade_setting.h"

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

static void take_off_list(int block) {
  join(tag(block)->previus, tag(block)->succesr);
}

static void insert_after(int previous, int block) {
  join(block, (previous == NONE ? &anchor : tag(previous))->succesr);
  join(previous, block);
}

/* The member of the list that a newly free block goes after. */
static int place_for(int block) {
  int previous = NONE;
  if (!heapgrade_setting_is("order", "address")) return previous;
  for (int next = anchor.succesr; next < block; next = tag(next)->succesr) previous = next;
  return previous;
}

static int can_split(int surplus) {
  return surplus > TAGS || (surplus == TAGS && !heapgrade_setting_is("surplus_32", "kept"));
}

static int find_fit(int payload) {
  int found = NONE;
  for (int block = anchor.succesr; block != heapsize; block = tag(block)->succesr) {
    if (tag(block)->payload < payload) continue;
    const int surplus = tag(block)->payload - payload;
    if (surplus != 0 && !can_split(surplus) && heapgrade_setting_is("unsplittable", "skipped")) continue;
    if (!heapgrade_setting_is("fit", "address")) return block;
    if (found == NONE || block < found) found = block;
  }
  return found;
}

void lfree(int* offset) {
  int start = *offset - TAG;
  int end = right_of(start);
  int inherited = heapsize; /* a merged neighbour's predecessor in the list, once there is one */

  if (end != heapsize && tag(end)->freeall == FREE) {
    inherited = tag(end)->previus;
    take_off_list(end);
    end = right_of(end);
  }
  if (start != 0 && tag(start - TAG)->freeall == FREE) {
    start -= tag(start - TAG)->payload + TAGS;
    inherited = tag(start)->previus;
    take_off_list(start);
  }
  write_tags(start, end - start - TAGS, FREE);
  const int stays = inherited != heapsize && heapgrade_setting_is("merged", "stays");
  insert_after(stays ? inherited : place_for(start), start);
  *offset = 0;
}

/* Adds HEAPSIZE bytes as an allocated block, and frees it. */
static int grow_heap(void) {
  const int old_size = heapsize;
  char* grown = realloc(heap, (size_t)old_size + HEAPSIZE);
  if (grown == NULL) return 0;
  heap = grown;
  heapsize += HEAPSIZE;
  memset(heap + old_size, 0, HEAPSIZE);

  /* The end of the list is marked by the heap's size, which has changed. */
  struct HDR* last = &anchor;
  while (last->succesr != old_size) last = tag(last->succesr);
  last->succesr = heapsize;

  write_tags(old_size, HEAPSIZE - TAGS, ALLOCATED);
  int added = old_size + TAG;
  lfree(&added);
  return 1;
}

int lalloc(int size) {
  if (size == 0 && heapgrade_setting_is("size_0", "refused")) return 0;
  if (size == 0 && heapgrade_setting_is("size_0", "smallest")) size = 1;
  const int payload = (size + 15) / 16 * 16;
  int block;
  while ((block = find_fit(payload)) == NONE) {
    if (!grow_heap()) return 0;
  }

  const int previous = tag(block)->previus;
  const int surplus = tag(block)->payload - payload;
  take_off_list(block);
  if (!can_split(surplus)) {
    write_tags(block, tag(block)->payload, ALLOCATED);
  } else {
    write_tags(block, payload, ALLOCATED);
    const int rest = right_of(block);
    write_tags(rest, surplus - TAGS, FREE);
    insert_after(heapgrade_setting_is("remainder", "front") ? place_for(rest) : previous, rest);
  }
  return block + TAG;
}
