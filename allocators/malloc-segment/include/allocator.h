/* The functions that an allocator defines. */
#ifndef HEAPGRADE_ALLOCATOR_H
#define HEAPGRADE_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

#define ALIGNMENT 8
#define MAX_REQUEST_SIZE (1 << 30)

bool myinit(void* segment_start, size_t segment_size); /* true on success */
void* mymalloc(size_t size);
void* myrealloc(void* ptr, size_t size);
void myfree(void* ptr);
bool validate_heap(); /* true if all is well */

#endif
