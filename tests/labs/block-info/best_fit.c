/* Best fit, taking the last of equal blocks. It splits by freeing what it does not need. */
#include "words.h"

void* mm_malloc(size_t size) {
  if (size == 0) return NULL;
  size = size <= 24 ? 32 : (size + 15) & ~(size_t)7;
  words best = NULL;
  for (words b = HEAD; b; b = (words)b[1]) {
    if (SIZE(b) >= size && (!best || SIZE(b) <= SIZE(best))) best = b;
  }
  if (!best && extend((size + 4095) & ~(size_t)4095) < 0) return NULL;
  if (!best) best = HEAD;

  cut(best);
  best[0] |= 1;
  AFTER(best)[0] |= 2;
  const size_t rest = SIZE(best) - size;
  if (rest >= 32) {
    best[0] -= rest;
    AFTER(best)[0] = rest | 3;
    mm_free(AFTER(best) + 1);
  }
  return best + 1;
}
