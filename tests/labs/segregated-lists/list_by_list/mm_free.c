#include "memory.h"

void mm_free(mem_ptr m) {
  if (!m) {
    error_msg(2);
    return;
  }
  const int left = take(m->address, 1);
  const int right = take(m->address + m->size, 0);
  insert(m->address - left, left + m->size + right);
}
