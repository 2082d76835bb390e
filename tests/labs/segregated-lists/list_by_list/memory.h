/*
 * A solution in the style of real ones: it prints list by list, prompts, asks again after bad bounds, reads
 * stdin by lines, has its own struct and helper file, and exits with status 1.
 */
#include <stdio.h>
#include <stdlib.h>

typedef struct m {
  int size;
  int list;
  int address;
  struct m* next;
} mem_rec, *mem_ptr;

/* Common symbols, on purpose. */
mem_rec* heads;
int bounds[64];
int probes;

#define ROUND(size) (((size) + 7) & ~7)
#define LISTS bounds[0]

void error_msg(int which);
int class_of(int size);
void insert(int address, int size);
int take(int address, int at_end);
mem_ptr mm_malloc(int size);
void mm_free(mem_ptr m);
mem_ptr mm_realloc(mem_ptr m, int size);
