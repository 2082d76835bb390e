/* The driver's constants, for the allocators that include them. */
#ifndef ALIGNMENT
#define ALIGNMENT 8
#endif
#ifndef MAX_HEAP
#define MAX_HEAP (20 * (1 << 20))
#endif
