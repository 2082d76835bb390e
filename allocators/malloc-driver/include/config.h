/* The lab's constants, for the allocators that include them. */
#ifndef ALIGNMENT
#define ALIGNMENT 8
#endif
#ifndef MAX_HEAP
#define MAX_HEAP (100 << 20)
#endif

/* What mem_sbrk takes, and how mm_init and mm_checkheap answer. */
#define MEM_INCREMENT int
#define MM_STATUS int
#define MM_SUCCESS 0
#define MM_FAILURE (-1)
