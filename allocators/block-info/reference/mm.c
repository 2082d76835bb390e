/*
 * A LIFO explicit free list with immediate coalescing. It follows the lab's settings where there is a choice.
 *
 *   heap         | first free block | block | block | ... | end marker: used, size 0 |
 *   used block   | header | payload ...                      |
 *   free block   | header | next | previous | ...   | footer |
 *
 * A header holds the block's size, whether it is used, and whether the block before it is used. That last
 * bit is why a used block needs no footer.
 */
#include "mm.h"

#include "heapgrade_setting.h"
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

/* `previous` is NULL for the front of the list. */
static void insert_after(block* previous, block* b) {
  block** link = previous == NULL ? list_head() : &previous->next;
  b->next = *link;
  b->previous = previous;
  if (b->next != NULL) b->next->previous = b;
  *link = b;
}

static void push(block* b) {
  insert_after(NULL, b);
}

static void take_off_list(block* b) {
  *(b->previous == NULL ? list_head() : &b->previous->next) = b->next;
  if (b->next != NULL) b->next->previous = b->previous;
}

/* Makes a free block of the `size` bytes at `b`, merged with any free neighbour. b's header must say
   whether the block before it is used. */
static void release(block* b, size_t size) {
  block* right = at(b, size);
  if (!(right->header & USED)) {
    take_off_list(right);
    size += size_of(right);
  }
  if (!(b->header & PRECEDING_USED)) {
    const size_t left_size = size_of((block*)((char*)b - WORD));
    b = (block*)((char*)b - left_size);
    take_off_list(b);
    size += left_size;
  }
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
  const int best_fit = heapgrade_setting_is("policy", "best-fit");
  const int last_of_ties = heapgrade_setting_is("ties", "last");
  block* best = NULL;
  for (block* b = *list_head(); b != NULL; b = b->next) {
    if (size_of(b) < size) continue;
    if (!best_fit) return b;
    if (best == NULL || size_of(b) < size_of(best) || (last_of_ties && size_of(b) == size_of(best))) best = b;
  }
  return best;
}

/* Leaves `rest` bytes of the free block `b` free, and returns the other part. */
static block* split(block* b, size_t size, size_t rest) {
  const int use_back = heapgrade_setting_is("split", "back");
  block* used = use_back ? at(b, rest) : b;
  block* remainder = use_back ? b : at(b, size);
  block* previous = heapgrade_setting_is("remainder", "stays") ? b->previous : NULL;
  take_off_list(b);
  write_free_tags(remainder, rest);
  insert_after(previous, remainder);
  used->header = use_back ? size : size | PRECEDING_USED;
  return used;
}

void* mm_malloc(size_t size) {
  if (size == 0 || size > (size_t)1 << 40) return NULL;
  size = size + WORD <= MIN_BLOCK ? MIN_BLOCK : (size + 2 * WORD - 1) / WORD * WORD;
  block* b = find_fit(size);
  if (b == NULL && grow_heap(size)) b = find_fit(size);
  if (b == NULL) return NULL;

  const size_t rest = size_of(b) - size;
  if (rest < MIN_BLOCK || (rest == MIN_BLOCK && heapgrade_setting_is("surplus_32", "kept"))) {
    take_off_list(b);
  } else {
    b = split(b, size, rest);
  }
  b->header |= USED;
  following(b)->header |= PRECEDING_USED;
  return at(b, WORD);
}

void mm_free(void* ptr) {
  if (ptr == NULL) return;
  block* b = (block*)((char*)ptr - WORD);
  release(b, size_of(b));
}
