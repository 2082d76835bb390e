/* Best fit, taking the last of equal blocks (or, with -DLOWEST, the lowest). It wipes tags that fall out of
 * use. */
#include <stdlib.h>

int POOLSIZE = 20;
int* memory;
int firstFreeBlock;

#define PREV(b) memory[(b) + 1]
#define NEXT(b) memory[(b) + 2]
#define LINK_TO(b) *(PREV(b) ? &NEXT(PREV(b)) : &firstFreeBlock)

static void tag(int b, int size, int sign) {
  memory[b] = memory[b + size + 1] = sign * size;
}

static void cut(int b) {
  LINK_TO(b) = NEXT(b);
  if (NEXT(b)) PREV(NEXT(b)) = PREV(b);
}

static void splice(int b, int prev, int next) {
  PREV(b) = prev;
  NEXT(b) = next;
  LINK_TO(b) = b;
  if (next) PREV(next) = b;
}

void initMemory(void) {
  memory = calloc((size_t)POOLSIZE + 1, sizeof(int));
  tag(1, POOLSIZE - 2, 1);
  splice(1, 0, 0);
}

int allocate(int n) {
  int best = 0;
  if (n == 1) n = 2;
  for (int b = firstFreeBlock; b && n > 0; b = NEXT(b)) {
#ifdef LOWEST
    if (best && memory[b] == memory[best] && b > best) continue;
#endif
    if (memory[b] >= n && (!best || memory[b] <= memory[best])) best = b;
  }
  if (!best) return 0;
  if (memory[best] < n + 4) {
    n = memory[best];
    cut(best);
  } else {
    tag(best + n + 2, memory[best] - n - 2, 1);
    splice(best + n + 2, PREV(best), NEXT(best));
  }
  PREV(best) = NEXT(best) = 0;
  tag(best, n, -1);
  return best + 1;
}

void deallocate(int address) {
  const int b = address - 1;
  const int right = b - memory[b] + 2;
  int size = -memory[b];
  if (right < POOLSIZE && memory[right] > 0) {
    splice(b, PREV(right), NEXT(right));
    size += memory[right] + 2;
    memory[right] = memory[right - 1] = 0;
  } else {
    splice(b, 0, firstFreeBlock);
  }
  tag(b, size, 1);
  if (b == 1 || memory[b - 1] < 0) return;
  cut(b);
  tag(b - memory[b - 1] - 2, memory[b - 1] + 2 + size, 1);
  memory[b] = memory[b - 1] = 0;
}
