/* The lab's constants, for the allocators that include them. */
#ifndef ALIGNMENT
#define ALIGNMENT 16
#endif
#ifndef MAX_HEAP
#define MAX_HEAP (1ULL << 40)
#endif

/* What mem_sbrk takes, and how mm_init and mm_checkheap answer. */
#define MEM_INCREMENT intptr_t
#define MM_STATUS bool
#define MM_SUCCESS true
#define MM_FAILURE false
