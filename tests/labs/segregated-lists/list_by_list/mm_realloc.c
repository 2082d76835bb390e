#include "memory.h"

mem_ptr mm_realloc(mem_ptr m, int size) {
  if (!m) {
    error_msg(2);
    return NULL;
  }
  size = ROUND(size);
  const int right = take(m->address + m->size, 0);
  if (m->size + right >= size) {
    insert(m->address + size, m->size + right - size);
    m->size = size;
    return m;
  }
  m->size += right;
  mm_free(m);
  return mm_malloc(size);
}
