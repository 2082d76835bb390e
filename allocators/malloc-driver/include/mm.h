/* The functions that mm.c defines. With -DDRIVER, it may name them malloc, free and so on through macros. */
#ifndef HEAPGRADE_MM_H
#define HEAPGRADE_MM_H

#include <stdio.h>

int mm_init(void); /* negative on failure */
void* mm_malloc(size_t size);
void mm_free(void* ptr);
void* mm_realloc(void* ptr, size_t size);
void* mm_calloc(size_t count, size_t size);

/* mm_checkheap(int) is not declared, since it may return void, or an int that is 0 if all is well. */

/* Optional: the grader knows who submitted. */
typedef struct {
  char* teamname;
  char* name1;
  char* id1;
  char* name2;
  char* id2;
} team_t;

#endif
