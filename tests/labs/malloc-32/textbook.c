/*
 * The allocators that a course works through, for any malloc lab: first fit with boundary tags, on an
 * implicit list (LISTS=0), one explicit list (LISTS=1) or segregated lists. NO_LEFT, NO_RIGHT and NO_SPLIT
 * each take one skill out. SEGMENT gives it the interface of malloc-segment.
 */
#include <stdint.h>
#include <string.h>

#ifndef LISTS
#define LISTS 12
#endif

#ifdef SEGMENT
#include "allocator.h"
#define mm_malloc mymalloc
#define mm_free myfree
#define mm_realloc myrealloc
static char *top, *limit;
static void* mem_sbrk(intptr_t bytes) {
  return bytes > limit - top ? (void*)-1 : (top += bytes) - bytes;
}
#else
#include "config.h"
#include "memlib.h"
#include "mm.h"
#endif

enum { TAG = ALIGNMENT / 2, TAGS = ALIGNMENT, SMALLEST = TAGS + 2 * sizeof(void*), LARGEST = 1 << 30 };

typedef struct node {
  struct node* next;
  struct node** link;
} node;

static node* lists[LISTS + 1];
static char* first;

static uint32_t* header(char* block) {
  return (uint32_t*)(block - TAG);
}
static uint32_t size_of(char* block) {
  return *header(block) & ~1U;
}
static int is_free(char* block) {
  return !(*header(block) & 1);
}

static node** list_for(uint32_t size) {
  int list = 0;
  while (list + 1 < LISTS && size >= 48U << list) list++;
  return &lists[list];
}

static void mark(char* block, uint32_t size, uint32_t used) {
  *header(block) = *header(block + size - TAG) = size | used;
  if (used || LISTS == 0) return;
  node* added = (node*)block;
  *added = (node){*list_for(size), list_for(size)};
  if (added->next) added->next->link = &added->next;
  *added->link = added;
}

static uint32_t take(char* block) {
  node* taken = (node*)block;
  if (LISTS != 0) {
    *taken->link = taken->next;
    if (taken->next) taken->next->link = taken->link;
  }
  return size_of(block);
}

static char* find_fit(uint32_t size) {
  if (LISTS == 0) {
    for (char* block = first; size_of(block) != 0; block += size_of(block)) {
      if (is_free(block) && size_of(block) >= size) return block;
    }
  }
  for (node** list = list_for(size); list < lists + LISTS; list++) {
    for (node* each = *list; each; each = each->next) {
      if (size_of((char*)each) >= size) return (char*)each;
    }
  }
  return NULL;
}

static void start(void) {
  memset(lists, 0, sizeof lists);
  first = (char*)mem_sbrk(TAGS) + TAGS;
  *header(first) = *header(first - TAG) = 1;
}

#ifdef SEGMENT
bool myinit(void* segment, size_t size) {
  limit = (top = segment) + size;
  start();
  return true;
}
#else
MM_STATUS mm_init(void) {
  start();
  return MM_SUCCESS;
}
#endif

void* mm_malloc(size_t request) {
  if (request == 0 || request > LARGEST) return NULL;
  uint32_t size = (uint32_t)(request + TAGS + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  if (size < SMALLEST) size = SMALLEST;
  char* block = find_fit(size);
  if (block == NULL) {
    block = mem_sbrk((int)size);
    if (block == (void*)-1) return NULL;
    *header(block + size) = 1;
  } else {
    const uint32_t room = take(block);
#ifndef NO_SPLIT
    if (room - size >= SMALLEST) mark(block + size, room - size, 0);
    if (room - size < SMALLEST)
#endif
      size = room;
  }
  mark(block, size, 1);
  return block;
}

void mm_free(void* ptr) {
  if (ptr == NULL) return;
  char* block = ptr;
  uint32_t size = size_of(block);
#ifndef NO_RIGHT
  if (is_free(block + size)) size += take(block + size);
#endif
#ifndef NO_LEFT
  if (is_free(block - TAG)) size += take(block -= size_of(block - TAG));
#endif
  mark(block, size, 0);
}

void* mm_realloc(void* ptr, size_t size) {
  void* moved = mm_malloc(size);
  if (ptr != NULL && moved != NULL)
    memcpy(moved, ptr, size_of(ptr) - TAGS < size ? size_of(ptr) - TAGS : size);
  if (moved != NULL || size == 0) mm_free(ptr);
  return moved;
}
