#include <stdlib.h>

#include "memory.h"

void mm_free(mem_ptr m) {
  if (m == NULL) {
    error_msg(NULL_POINTER);
    return;
  }
  mem_ptr left = free_block_ending_at(m->address);
  mem_ptr right = free_block_starting_at(m->address + m->size);
  if (left != NULL) {
    take_off_list(left);
    m->address = left->address;
    m->size += left->size;
    free(left);
  }
  if (right != NULL) {
    take_off_list(right);
    m->size += right->size;
    free(right);
  }
  add_to_list(m);
}
