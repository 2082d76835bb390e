/* Uses the back of a block, and keeps a surplus of 32. The rest stays where it is on the list, unless
 * -DTO_FRONT. */
#include "words.h"

void* mm_malloc(size_t size) {
  if (size == 0) return NULL;
  size = size <= 24 ? 32 : (size + 15) & ~(size_t)7;
  words b = HEAD;
  while (b && SIZE(b) < size) b = (words)b[1];
  if (!b && extend((size + 4095) & ~(size_t)4095) < 0) return NULL;
  if (!b) b = HEAD;

  AFTER(b)[0] |= 2;
  if (SIZE(b) - size <= 32) {
    cut(b);
    b[0] |= 1;
    return b + 1;
  }
#ifdef TO_FRONT
  cut(b);
  push(b);
#endif
  b[0] -= size;
  AFTER(b)[-1] = SIZE(b);
  AFTER(b)[0] = size | 1;
  return AFTER(b) + 1;
}
