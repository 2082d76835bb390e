/* Added to the end of mm.c, to tell the adapter whether mm_checkheap returns anything. */
#ifndef __cplusplus
#pragma GCC diagnostic ignored "-Wimplicit-function-declaration"
const int heapgrade_checker_answers = !__builtin_types_compatible_p(__typeof__(mm_checkheap(0)), void);
#endif
