/* The functions that mm.c defines. With -DDRIVER, it may name them malloc, free and so on through macros. */
#ifndef HEAPGRADE_MM_H
#define HEAPGRADE_MM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

bool mm_init(void); /* true on success */
void* mm_malloc(size_t size);
void mm_free(void* ptr);
void* mm_realloc(void* ptr, size_t size);
void* mm_calloc(size_t count, size_t size);
bool mm_checkheap(int line); /* true if all is well */

#endif
