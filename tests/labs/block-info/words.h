/* Finds and frees blocks for the two solutions beside it, which differ in how they allocate. */
#include "memlib.h"
#include "mm.h"

/* A block is an array of words: header, next, previous. */
typedef size_t* words;
#define HEAD (*(words*)mem_heap_lo())
#define SIZE(b) ((b)[0] & ~(size_t)7)
#define AFTER(b) ((b) + SIZE(b) / 8)

static void push(words b) {
  b[1] = (size_t)HEAD;
  b[2] = 0;
  if (HEAD) HEAD[2] = (size_t)b;
  HEAD = b;
}

static void cut(words b) {
  if (b[1]) ((words)b[1])[2] = b[2];
  if (b[2]) ((words)b[2])[1] = b[1];
  if (!b[2]) HEAD = (words)b[1];
}

void mm_free(void* ptr) {
  words b = (words)ptr - 1;
  words end = AFTER(b);
  for (; !(end[0] & 1); end = AFTER(end)) cut(end);
  while (!(b[0] & 2)) cut(b -= b[-1] / 8);
  end[-1] = (size_t)(end - b) * 8; /* no tag bits in the footer */
  b[0] = end[-1] | 2;
  end[0] &= ~(size_t)2;
  push(b);
}

/* Turns the end marker into a used block of `size` bytes, and frees it. */
static int extend(size_t size) {
  words fresh = mem_sbrk(size);
  if (fresh == (void*)-1) return -1;
  fresh[-1] |= size;
  AFTER(fresh - 1)[0] = 3;
  mm_free(fresh);
  return 0;
}

int mm_init(void) {
  words start = mem_sbrk(16);
  start[0] = 0;
  start[1] = 3;
  return extend(32);
}
