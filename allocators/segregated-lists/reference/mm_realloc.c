#include <stdlib.h>

#include "memory.h"

mem_ptr mm_realloc(mem_ptr m, int size) {
  if (m == NULL) {
    error_msg(NULL_POINTER);
    return NULL;
  }
  size = ALIGN(size);
  mem_ptr right = free_block_starting_at(m->address + m->size);
  const int room = m->size + (right == NULL ? 0 : right->size);

  /* If the new place cannot be found either, the block is lost. */
  if (size > room) {
    mm_free(m);
    return mm_malloc(size);
  }

  /* Shrinking or growing in place: what is left of the room is one free block. */
  if (right != NULL) take_off_list(right);
  free(right);
  if (room > size) add_to_list(new_block(m->address + size, room - size));
  m->size = size;
  return m;
}
