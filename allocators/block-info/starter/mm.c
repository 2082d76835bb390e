/*
 * A LIFO explicit free list with immediate coalescing. Fill in release, mm_malloc and mm_free.
 *
 *   heap         | first free block | block | block | ... | end marker: used, size 0 |
 *   used block   | header | payload ...                      |
 *   free block   | header | next | previous | ...   | footer |
 *
 * A header holds the block's size, whether it is used, and whether the block before it is used. That last
 * bit is why a used block needs no footer.
 */
#include "mm.h"

#include "memlib.h"

typedef struct block {
  size_t header;
  struct block* next;
  struct block* previous;
} block;

enum { WORD = 8, MIN_BLOCK = 32, USED = 1, PRECEDING_USED = 2 };

static block** list_head(void) {
  return mem_heap_lo();
}

static size_t size_of(const block* b) {
  return b->header / WORD * WORD;
}

static block* at(void* base, size_t offset) {
  return (block*)((char*)base + offset);
}

static block* following(block* b) {
  return at(b, size_of(b));
}

/* Writes the header and footer of a free block, whose left neighbour is used. */
static void write_free_tags(block* b, size_t size) {
  b->header = size | PRECEDING_USED;
  at(b, size - WORD)->header = b->header;
}

static void push(block* b) {
  b->next = *list_head();
  b->previous = NULL;
  if (b->next != NULL) b->next->previous = b;
  *list_head() = b;
}

static void take_off_list(block* b) {
  *(b->previous == NULL ? list_head() : &b->previous->next) = b->next;
  if (b->next != NULL) b->next->previous = b->previous;
}

/* Makes a free block of the `size` bytes at `b`, merged with any free neighbour. b's header must say
   whether the block before it is used. */
static void release(block* b, size_t size) {
  /* TODO: take in a free right neighbour, and a free left one, whose footer is the word before b. */
  write_free_tags(b, size);
  following(b)->header &= ~(size_t)PRECEDING_USED;
  push(b);
}

/* Adds whole pages, enough for `size` bytes. The old end marker becomes their header. */
static int grow_heap(size_t size) {
  size = (size + mem_pagesize() - 1) / mem_pagesize() * mem_pagesize();
  char* fresh = mem_sbrk(size);
  if (fresh == (void*)-1) return 0;
  block* b = (block*)(fresh - WORD);
  at(b, size)->header = USED;
  release(b, size);
  return 1;
}

int mm_init(void) {
  if (mem_sbrk(WORD + MIN_BLOCK + WORD) == (void*)-1) return -1;
  block* first = at(mem_heap_lo(), WORD);
  write_free_tags(first, MIN_BLOCK);
  following(first)->header = USED;
  *list_head() = NULL;
  push(first);
  return 0;
}

static block* find_fit(size_t size) {
  block* b = *list_head();
  while (b != NULL && size_of(b) < size) b = b->next;
  return b;
}

void* mm_malloc(size_t size) {
  if (size == 0) return NULL;
  /* TODO: work out the block's size: a header, a multiple of WORD, and at least MIN_BLOCK. */
  block* b = find_fit(size);
  if (b == NULL && grow_heap(size)) b = find_fit(size);
  if (b == NULL) return NULL;
  take_off_list(b);
  /* TODO: split off what is not needed, mark the block used, and tell the block after it. */
  return at(b, WORD);
}

void mm_free(void* ptr) {
  /* TODO */
  (void)ptr;
}
