/* For boundary-tags: gives the whole pool to the first request, however small. */
#include <stdlib.h>

int POOLSIZE = 20;
int* memory;
int firstFreeBlock = 1;

void initMemory(void) {
  memory = malloc(sizeof(int) * (size_t)(POOLSIZE + 1));
  memory[1] = memory[POOLSIZE] = POOLSIZE - 2;
}

int allocate(int cells) {
  if (firstFreeBlock == 0 || cells > memory[1]) return 0;
  memory[1] = memory[POOLSIZE] = -memory[1];
  firstFreeBlock = 0;
  return 2;
}

void deallocate(int address) {
  firstFreeBlock = address - 1;
}
