/* The heap that mm.c manages. Courses spell these functions with mem_ or with mm_. */
#ifndef HEAPGRADE_COURSE_MEMLIB_H
#define HEAPGRADE_COURSE_MEMLIB_H

#include <stdbool.h>
#include <stdint.h>
#include <unistd.h>

/* Grows the heap and returns the first new byte, or (void*)-1. The heap cannot shrink. */
void* mem_sbrk(intptr_t increment);
void* mem_heap_lo(void); /* the first byte */
void* mem_heap_hi(void); /* the last byte */
size_t mem_heapsize(void);
size_t mem_pagesize(void);
void* mem_memcpy(void* to, const void* from, size_t count);
void* mem_memset(void* to, int byte, size_t count);

void* mm_sbrk(intptr_t increment);
void* mm_heap_lo(void);
void* mm_heap_hi(void);
size_t mm_heapsize(void);
size_t mm_pagesize(void);
void* mm_memcpy(void* to, const void* from, size_t count);
void* mm_memset(void* to, int byte, size_t count);

/* Up to 8 bytes, as a number. */
uint64_t mem_read(const void* address, size_t count);
void mem_write(void* address, uint64_t value, size_t count);
/* Prints bytes of the heap, for debugging. */
void hprobe(void* base, int offset, size_t count);

/* For drivers; an allocator has no need of them. */
void mem_init(void);
void mem_deinit(void);
void mem_reset_brk(void);

#endif
