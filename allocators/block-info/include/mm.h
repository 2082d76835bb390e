/* The functions that mm.c defines. */
#ifndef HEAPGRADE_MM_H
#define HEAPGRADE_MM_H

#include <stdio.h>

int mm_init(void); /* negative on failure */
void* mm_malloc(size_t size);
void mm_free(void* ptr);
void* mm_realloc(void* ptr, size_t size); /* optional, and never called */

/* Optional: the grader knows who submitted. */
typedef struct {
  char* teamname;
  char* name1;
  char* id1;
  char* name2;
  char* id2;
} team_t;

#endif
