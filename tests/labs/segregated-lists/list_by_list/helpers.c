#include "memory.h"

int class_of(int size) {
  int list = 0;
  while (list < LISTS - 1 && size > bounds[2 * list + 2]) list++;
  return list;
}

void insert(int address, int size) {
  if (size == 0) return;
  mem_ptr at = &heads[class_of(size)];
  while (at->next && at->next->address < address) at = at->next;
  mem_ptr node = malloc(sizeof *node);
  *node = (mem_rec){size, 0, address, at->next};
  at->next = node;
}

/* Removes the free block that starts (or ends) at `address`, and returns its size, or 0. */
int take(int address, int at_end) {
  for (int list = 0; list < LISTS; list++) {
    for (mem_ptr at = &heads[list]; at->next; at = at->next) {
      mem_ptr node = at->next;
      if (node->address + (at_end ? node->size : 0) != address) continue;
      at->next = node->next;
      return node->size;
    }
  }
  return 0;
}
