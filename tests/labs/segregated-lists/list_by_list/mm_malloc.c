#include "memory.h"

mem_ptr mm_malloc(int size) {
  size = ROUND(size);
  for (int list = class_of(size); list < LISTS; list++) {
    for (mem_ptr node = heads[list].next; node; node = node->next) {
      probes++;
      if (node->size < size) continue;
      insert(node->address + size, take(node->address, 0) - size);
      node->size = size;
      return node;
    }
  }
  error_msg(1);
  return NULL;
}
