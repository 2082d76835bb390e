/*
 * A heapgrade plugin that solves the lab block-info, whose heap is compared with a reference's after every
 * operation. allocators/block-info/spec.md gives the rules, and says what `dump` must report.
 *
 *   cc -g -shared -fPIC -I grader/protocol/abi examples/block_info.c -o plugin.so
 *   build/heapgrade grade block-info plugin.so
 *
 * Add -DBUG to leave out one line, and see what the report makes of that.
 */
#include "heapgrade_plugin.h"

struct block {
  size_t header; /* its size, and the two bits below */
  struct block* next;
  struct block* previous;
};

enum { WORD = 8, MIN_BLOCK = 32, PAGE = 4096, USED = 1, PRECEDING_USED = 2 };

static const struct heapgrade_host* host;
static struct block* first_free;

static struct block* at(const void* base, ptrdiff_t distance) {
  return (struct block*)((const char*)base + distance);
}

static ptrdiff_t size_of(const struct block* b) {
  return (ptrdiff_t)(b->header / WORD * WORD);
}

static struct block* following(const struct block* b) {
  return at(b, size_of(b));
}

static void take_off_list(const struct block* b) {
  *(b->previous == NULL ? &first_free : &b->previous->next) = b->next;
  if (b->next != NULL) b->next->previous = b->previous;
}

/* Writes a free block's tags, and puts it at the front of the list. Its left neighbour must be used. */
static void add_free_block(struct block* b, ptrdiff_t size) {
  b->header = at(b, size - WORD)->header = (size_t)size | PRECEDING_USED;
  following(b)->header &= ~(size_t)PRECEDING_USED;
  b->next = first_free;
  b->previous = NULL;
  if (first_free != NULL) first_free->previous = b;
  first_free = b;
}

/* Frees the `size` bytes at `b`, together with any free neighbour. */
static void merge(struct block* b, ptrdiff_t size) {
  const struct block* right = at(b, size);
  if (!(right->header & USED)) {
    take_off_list(right);
#ifndef BUG
    size += size_of(right);
#endif
  }
  if (!(b->header & PRECEDING_USED)) {
    b = at(b, -size_of(at(b, -WORD)));
    take_off_list(b);
    size += size_of(b);
  }
  add_free_block(b, size);
}

static int init(const struct heapgrade_host* given) {
  host = given;
  if (host->sbrk(WORD + MIN_BLOCK + WORD) == (void*)-1) return -1;
  at(host->heap_start, WORD + MIN_BLOCK)->header = USED;
  add_free_block(at(host->heap_start, WORD), MIN_BLOCK);
  return 0;
}

/* The old end marker becomes the header of the new pages. */
static int grow_heap(ptrdiff_t size) {
  size = (size + PAGE - 1) / PAGE * PAGE;
  const char* pages = host->sbrk(size);
  if (pages == (void*)-1) return 0;
  at(pages, size - WORD)->header = USED;
  merge(at(pages, -WORD), size);
  return 1;
}

static struct block* first_fit(ptrdiff_t size) {
  struct block* b = first_free;
  while (b != NULL && size_of(b) < size) b = b->next;
  return b;
}

static void* allocate(size_t request) {
  if (request == 0 || request > host->heap_limit) return NULL;
  const ptrdiff_t size =
      request + WORD < MIN_BLOCK ? MIN_BLOCK : (ptrdiff_t)(request + 2 * WORD - 1) / WORD * WORD;
  struct block* b = first_fit(size);
  if (b == NULL && grow_heap(size)) b = first_fit(size);
  if (b == NULL) return NULL;

  take_off_list(b);
  const ptrdiff_t rest = size_of(b) - size;
  if (rest >= MIN_BLOCK) {
    b->header = (size_t)size | PRECEDING_USED;
    add_free_block(following(b), rest);
  }
  b->header |= USED;
  following(b)->header |= PRECEDING_USED;
  return at(b, WORD);
}

static void release(void* payload) {
  struct block* b = at(payload, -WORD);
  merge(b, size_of(b));
}

static int64_t offset_of(const struct block* b) {
  return (const char*)b - (const char*)host->heap_start;
}

/* It reports what is there, right or wrong, and never follows a size or a link out of the heap. */
static void dump(const struct heapgrade_dump* out) {
  const int64_t end_marker = (int64_t)host->heap_size() - WORD;
  out->extent(WORD, end_marker);

  for (const struct block* b = at(host->heap_start, WORD);; b = following(b)) {
    const int fits = size_of(b) > 0 && size_of(b) <= end_marker - offset_of(b);
    const int has_footer = fits && !(b->header & USED);
    const uint32_t flags = (b->header & USED ? HEAPGRADE_USED : 0) | (has_footer ? HEAPGRADE_HAS_FOOTER : 0) |
                           HEAPGRADE_HAS_PRECEDING_BIT |
                           (b->header & PRECEDING_USED ? HEAPGRADE_PRECEDING_USED : 0);
    if (!out->block(offset_of(b), size_of(b), flags, has_footer ? size_of(at(following(b), -WORD)) : 0) ||
        !fits)
      break;
  }

  out->list("free list");
  for (const struct block* b = first_free; b != NULL; b = b->next) {
    const int is_inside = offset_of(b) >= WORD && offset_of(b) <= end_marker - MIN_BLOCK;
    const int64_t back_link = !is_inside            ? HEAPGRADE_LINK_ABSENT
                              : b->previous == NULL ? HEAPGRADE_LINK_NONE
                                                    : offset_of(b->previous);
    if (!out->node(offset_of(b), back_link) || !is_inside) break;
  }
}

const struct heapgrade_plugin* heapgrade_plugin_entry(void) {
  static const struct heapgrade_plugin table = {
      .abi_version = HEAPGRADE_ABI_VERSION,
      .size = sizeof table,
      .init = init,
      .allocate = allocate,
      .free = release,
      .dump = dump,
  };
  return &table;
}
