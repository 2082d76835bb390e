/* The segment that myinit was given. */
#include <stddef.h>

void* heap_segment_start(void);
size_t heap_segment_size(void);
