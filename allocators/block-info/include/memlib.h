/* The heap that mm.c manages. */
#ifndef HEAPGRADE_COURSE_MEMLIB_H
#define HEAPGRADE_COURSE_MEMLIB_H

#include <unistd.h>

/* Grows the heap and returns the first new byte, or (void*)-1. The heap cannot shrink. */
void* mem_sbrk(size_t increment);

void* mem_heap_lo(void); /* the first byte */
void* mem_heap_hi(void); /* the last byte */
size_t mem_heapsize(void);
size_t mem_pagesize(void);

/* For drivers; an allocator has no need of them. */
void mem_init(void);
void mem_deinit(void);
void mem_reset_brk(void);

#endif
