/*
 * A good-fit allocator for one fixed segment. It counts in 8-byte words, and names blocks by word number, so
 * a size or a link takes 32 bits.
 *
 *   used block   | size, used | size of the block before | payload ...            |
 *   free block   | size       | size of the block before | next | previous | ... |
 *
 * Everything from `top` up has never been used, or has been given back. Invariants: no two free blocks are
 * adjacent, none touches the top, and each is on the list of its class.
 */
#include <stdint.h>
#include <string.h>

#include "allocator.h"

typedef uint32_t ref; /* a block's word number plus 1, so that 0 can mean none */

typedef struct {
  uint32_t size : 31;
  uint32_t used : 1;
  uint32_t size_before; /* 0 for the first block */
  ref next;
  ref previous;
} block;

enum { WORD = 8, MIN_WORDS = 2, CLASSES = 64, CANDIDATES = 8 };

static char* segment;
static ref top, limit;
static ref lists[CLASSES];
static uint64_t occupied; /* bit c is set when lists[c] is not empty */

static block* at(ref r) {
  return (block*)(segment + (size_t)(r - 1) * WORD);
}

static void* payload_of(ref r) {
  return &at(r)->next;
}

static ref block_of(void* payload) {
  return (ref)(((char*)payload - segment) / WORD);
}

static uint32_t words_for(size_t payload) {
  return (uint32_t)(1 + (payload + WORD - 1) / WORD);
}

/* Each size under 16 words has its own class. From there each doubling has four. */
static unsigned class_of(uint32_t size) {
  if (size < 16) return size;
  const unsigned doublings = 31 - (unsigned)__builtin_clz(size);
  return doublings >= 16 ? CLASSES - 1 : 4 * doublings + (size >> (doublings - 2) & 3);
}

static void set_block(ref r, uint32_t size, bool used) {
  at(r)->size = size;
  at(r)->used = used;
  at(r + size)->size_before = size;
}

static bool is_free(ref r) {
  return r != top && !at(r)->used;
}

static void take_off_list(ref r) {
  const block* b = at(r);
  const unsigned bin = class_of(b->size);
  if (b->next != 0) at(b->next)->previous = b->previous;
  *(b->previous != 0 ? &at(b->previous)->next : &lists[bin]) = b->next;
  if (lists[bin] == 0) occupied &= ~(UINT64_C(1) << bin);
}

/* Frees `size` words at `r`, whose neighbours are not free. */
static void give_back(ref r, uint32_t size) {
  if (r + size == top) {
    top = r;
    return;
  }
  const unsigned bin = class_of(size);
  set_block(r, size, false);
  at(r)->next = lists[bin];
  at(r)->previous = 0;
  if (lists[bin] != 0) at(lists[bin])->previous = r;
  lists[bin] = r;
  occupied |= UINT64_C(1) << bin;
}

/* Uses the first `size` of the `room` words at `r`. */
static void* use_front(ref r, uint32_t room, uint32_t size) {
  if (room - size < MIN_WORDS) size = room;
  set_block(r, size, true);
  if (size < room) give_back(r + size, room - size);
  return payload_of(r);
}

static ref find_fit(uint32_t size) {
  const unsigned own = class_of(size);
  for (uint64_t classes = occupied >> own << own; classes != 0; classes &= classes - 1) {
    ref best = 0;
    ref r = lists[__builtin_ctzll(classes)];
    for (int seen = 0; r != 0 && seen < CANDIDATES; r = at(r)->next, seen++) {
      if (at(r)->size == size) return r;
      if (at(r)->size > size && (best == 0 || at(r)->size < at(best)->size)) best = r;
    }
    if (best != 0) return best;
  }
  return 0;
}

/* Moves the top so that the block at `r`, which is the last, has `size` words. */
static void* end_heap_with(ref r, uint32_t size) {
  if (size > limit - r) return NULL;
  top = r + size;
  return use_front(r, size, size);
}

bool myinit(void* segment_start, size_t segment_size) {
  if (segment_size < (size_t)4 * WORD || segment_size / WORD > INT32_MAX) return false;
  segment = segment_start;
  top = 1;
  limit = (ref)(segment_size / WORD); /* leaves a word for the top's own header */
  at(top)->size_before = 0;
  memset(lists, 0, sizeof lists);
  occupied = 0;
  return true;
}

void* mymalloc(size_t size) {
  if (size == 0 || size > MAX_REQUEST_SIZE) return NULL;
  const uint32_t words = words_for(size);
  const ref r = find_fit(words);
  if (r == 0) return end_heap_with(top, words);
  take_off_list(r);
  return use_front(r, at(r)->size, words);
}

/* Takes in a free right neighbour, and returns the size of the two together. */
static uint32_t absorb_right(ref r) {
  const ref right = r + at(r)->size;
  if (!is_free(right)) return at(r)->size;
  take_off_list(right);
  return (uint32_t)at(r)->size + at(right)->size;
}

void myfree(void* ptr) {
  if (ptr == NULL) return;
  ref r = block_of(ptr);
  uint32_t size = absorb_right(r);
  const uint32_t before = at(r)->size_before;
  if (before != 0 && is_free(r - before)) {
    r -= before;
    size += before;
    take_off_list(r);
  }
  give_back(r, size);
}

void* myrealloc(void* ptr, size_t size) {
  if (ptr == NULL) return mymalloc(size);
  if (size > MAX_REQUEST_SIZE) return NULL;
  if (size == 0) {
    myfree(ptr);
    return NULL;
  }
  const ref r = block_of(ptr);
  const uint32_t words = words_for(size);
  const ref right = r + at(r)->size;
  if (right == top) return end_heap_with(r, words);
  if (words <= (uint32_t)at(r)->size + (is_free(right) ? at(right)->size : 0U))
    return use_front(r, absorb_right(r), words);

  void* moved = mymalloc(size);
  if (moved == NULL) return NULL;
  memcpy(moved, ptr, ((size_t)at(r)->size - 1) * WORD);
  myfree(ptr);
  return moved;
}

bool validate_heap() {
  size_t unlisted = 0;
  for (ref r = 1; r != top; r += at(r)->size) {
    const ref right = r + at(r)->size;
    if (at(r)->size < MIN_WORDS || right > top || at(right)->size_before != at(r)->size) return false;
    if (is_free(r) && (right == top || is_free(right))) return false;
    unlisted += is_free(r);
  }
  for (unsigned bin = 0; bin < CLASSES; bin++) {
    for (ref r = lists[bin]; r != 0; r = at(r)->next) {
      if (!is_free(r) || class_of(at(r)->size) != bin || unlisted-- == 0) return false;
    }
  }
  return unlisted == 0;
}
