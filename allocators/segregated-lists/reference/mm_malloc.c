#include <stddef.h>

#include "memory.h"

/* First fit, from the smallest list that could hold the size. Every block looked at is a probe. */
static mem_ptr find_fit(int size) {
  for (int list = list_for(size); list < list_count; list++) {
    for (mem_ptr block = lists[list].first; block != NULL; block = block->next) {
      probes++;
      if (block->size >= size) return block;
    }
  }
  return NULL;
}

mem_ptr mm_malloc(int size) {
  size = ALIGN(size);
  mem_ptr block = find_fit(size);
  if (block == NULL) {
    error_msg(NO_SPACE);
    return NULL;
  }
  take_off_list(block);
  if (block->size > size) add_to_list(new_block(block->address + size, block->size - size));
  block->size = size;
  return block;
}
