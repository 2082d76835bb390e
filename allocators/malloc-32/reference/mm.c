/*
 * A segregated-fit allocator with immediate coalescing. It works at 32 and 64 bits, and config.h gives it
 * each lab's alignment, heap limit and way of reporting success.
 *
 *   used block   | header | payload ...                      |
 *   free block   | header | next | previous | ...   | footer |
 *
 * A header is one word: the block's size, whether it is used, and whether the block before it is used. That
 * last bit is why a used block needs no footer. The heap starts with the heads of the free lists, one list
 * for each class of sizes, and ends with a used header of size 0.
 *
 * Invariants: no two free blocks are adjacent, and every free block is on the list of its class.
 */
#include "mm.h"

#include <stdint.h>
#include <string.h>

#include "config.h"
#include "memlib.h"

typedef struct block {
  size_t header;
  struct block* next;
  struct block* previous;
} block;

enum {
  WORD = sizeof(size_t),
  MIN_BLOCK = sizeof(block) + WORD,
  USED = 1,
  PRECEDING_USED = 2,

  CLASSES = 28,
  /* Room for the lists' heads, and then a header one word short of an aligned address. */
  LISTS_SIZE = (CLASSES * sizeof(block*) + WORD + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT,

  CANDIDATES = 12,  /* how far along a list to look for a closer fit */
  SMALL_BLOCK = 96, /* up to this size, blocks are kept together, away from larger ones */
  SMALL_BATCH = 5   /* the heap grows by this many small blocks at a time */
};

static block** lists;
static uint32_t occupied; /* bit c is set when lists[c] is not empty */
static block* end_marker;

/* Blocks */

static size_t size_of(const block* b) {
  return b->header & ~(size_t)(USED | PRECEDING_USED);
}

static block* at(void* base, size_t offset) {
  return (block*)((char*)base + offset);
}

static block* following(block* b) {
  return at(b, size_of(b));
}

/* The size of the free block just before or after `b`, or 0 if that neighbour is used. */
static size_t free_before(const block* b) {
  return b->header & PRECEDING_USED ? 0 : ((const size_t*)b)[-1];
}

static size_t free_after(block* b) {
  return following(b)->header & USED ? 0 : size_of(following(b));
}

static void* payload_of(block* b) {
  return at(b, WORD);
}

static block* block_of(void* payload) {
  return (block*)((char*)payload - WORD);
}

static size_t block_size_for(size_t payload) {
  const size_t size = (payload + WORD + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
  return size < MIN_BLOCK ? MIN_BLOCK : size;
}

/* Free lists */

/* Sizes below 64 have classes 16 bytes wide. From there each doubling has two. */
static unsigned class_of(size_t size) {
  if (size < 64) return (unsigned)size / 16 - 1;
  if (size >= 1 << 18) return CLASSES - 1;
  const unsigned doublings = 31 - (unsigned)__builtin_clz((unsigned)size);
  return 2 * doublings - 9 + (size >> (doublings - 1) & 1);
}

/* Makes a free block of `size` bytes at `b`, whose neighbours are both used. */
static void add_free_block(block* b, size_t size) {
  const unsigned bin = class_of(size);
  b->header = size | PRECEDING_USED;
  ((size_t*)at(b, size))[-1] = size;
  at(b, size)->header &= ~(size_t)PRECEDING_USED;

  b->next = lists[bin];
  b->previous = NULL;
  if (b->next != NULL) b->next->previous = b;
  lists[bin] = b;
  occupied |= 1U << bin;
}

static void take_off_list(block* b) {
  if (b->next != NULL) b->next->previous = b->previous;
  if (b->previous != NULL) {
    b->previous->next = b->next;
    return;
  }
  const unsigned bin = class_of(size_of(b));
  lists[bin] = b->next;
  if (b->next == NULL) occupied &= ~(1U << bin);
}

static block* closest_fit(block* list, size_t size) {
  block* best = NULL;
  for (int seen = 0; list != NULL && seen < CANDIDATES; list = list->next, seen++) {
    if (size_of(list) == size) return list;
    if (size_of(list) > size && (best == NULL || size_of(list) < size_of(best))) best = list;
  }
  return best;
}

static block* find_fit(size_t size) {
  const unsigned own = class_of(size);
  for (uint32_t classes = occupied >> own << own; classes != 0; classes &= classes - 1) {
    block* found = closest_fit(lists[__builtin_ctz(classes)], size);
    if (found != NULL) return found;
  }
  return NULL;
}

/* The heap */

static int grow_heap(size_t bytes) {
  if (bytes > MAX_HEAP || mem_sbrk((MEM_INCREMENT)bytes) == (void*)-1) return 0;
  end_marker = at(end_marker, bytes);
  end_marker->header = USED;
  return 1;
}

/* Uses the first `size` of the `room` bytes at `b`, and frees the rest if that makes a block. */
static void* use_front(block* b, size_t room, size_t size) {
  if (room - size < MIN_BLOCK) size = room;
  b->header = size | USED | (b->header & PRECEDING_USED);
  if (size < room) {
    add_free_block(at(b, size), room - size);
  } else {
    at(b, size)->header |= PRECEDING_USED;
  }
  return payload_of(b);
}

/*
 * Nothing fits, so the heap grows. A small block brings room for a few more like it. A large one leaves
 * such room alone, or small blocks would end up between large ones and stop them from merging.
 */
static void* allocate_at_end(size_t size) {
  size_t tail = free_before(end_marker);
  if (size > SMALL_BLOCK && tail < (size_t)SMALL_BATCH * SMALL_BLOCK) tail = 0;
  block* b = (block*)((char*)end_marker - tail);
  size_t room = size > SMALL_BLOCK ? size : SMALL_BATCH * size;
  if (room < tail) room = tail;
  if (room > tail && !grow_heap(room - tail)) return NULL;
  if (tail != 0) take_off_list(b);
  return use_front(b, room, size);
}

/* The interface */

MM_STATUS mm_init(void) {
  lists = mem_sbrk(LISTS_SIZE);
  if (lists == (void*)-1) return MM_FAILURE;
  for (int bin = 0; bin < CLASSES; bin++) lists[bin] = NULL;
  occupied = 0;
  end_marker = at(lists, LISTS_SIZE - WORD);
  end_marker->header = USED | PRECEDING_USED;
  return MM_SUCCESS;
}

void* mm_malloc(size_t size) {
  if (size == 0 || size > SIZE_MAX / 2) return NULL;
  size = block_size_for(size);
  block* b = find_fit(size);
  if (b == NULL) return allocate_at_end(size);
  take_off_list(b);
  return use_front(b, size_of(b), size);
}

void mm_free(void* ptr) {
  if (ptr == NULL) return;
  block* b = block_of(ptr);
  const size_t before = free_before(b);
  const size_t after = free_after(b);
  block* merged = (block*)((char*)b - before);
  if (before != 0) take_off_list(merged);
  if (after != 0) take_off_list(following(b));
  add_free_block(merged, before + size_of(b) + after);
}

/* Tries, from cheapest to dearest: in place, at the heap's end, sliding left, and moving. */
void* mm_realloc(void* ptr, size_t size) {
  if (ptr == NULL) return mm_malloc(size);
  if (size == 0) {
    mm_free(ptr);
    return NULL;
  }
  if (size > SIZE_MAX / 2) return NULL;

  block* b = block_of(ptr);
  const size_t wanted = block_size_for(size);
  const size_t old_payload = size_of(b) - WORD;
  const size_t before = free_before(b);
  const size_t after = free_after(b);
  size_t room = size_of(b) + after;

  if (room < wanted && at(b, room) == end_marker && grow_heap(wanted - room)) room = wanted;
  if (before + room < wanted) {
    void* moved = mm_malloc(size);
    if (moved == NULL) return NULL;
    memcpy(moved, ptr, old_payload);
    mm_free(ptr);
    return moved;
  }

  if (after != 0) take_off_list(following(b));
  if (room < wanted) {
    b = (block*)((char*)b - before);
    room += before;
    take_off_list(b);
    memmove(payload_of(b), ptr, old_payload);
  }
  return use_front(b, room, wanted);
}

void* mm_calloc(size_t count, size_t size) {
  if (size != 0 && count > SIZE_MAX / size) return NULL;
  void* payload = mm_malloc(count * size);
  return payload == NULL ? NULL : memset(payload, 0, count * size);
}

/* Checks the invariants. */
MM_STATUS mm_checkheap(int line) {
  (void)line;
  size_t unlisted = 0;
  for (block* b = at(lists, LISTS_SIZE - WORD); b != end_marker; b = following(b)) {
    if (b->header & USED) continue;
    if (free_before(b) != 0 || free_before(following(b)) != size_of(b)) return MM_FAILURE;
    unlisted++;
  }
  for (unsigned bin = 0; bin < CLASSES; bin++) {
    for (const block* b = lists[bin]; b != NULL; b = b->next) {
      if (b->header & USED || class_of(size_of(b)) != bin || unlisted-- == 0) return MM_FAILURE;
    }
  }
  return unlisted == 0 ? MM_SUCCESS : MM_FAILURE;
}
