/* A simulated heap with segregated free lists. You may add to this file. */
#ifndef MEMORY_H
#define MEMORY_H

#define HEAPSIZE 10000
#define ALIGNMENT 8
#define ALIGN(size) (((size) + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT)

/* Describes one block, free or allocated. */
typedef struct m {
  int address;
  int size;
  struct m* next;
  struct m* previous;
} mem_rec, *mem_ptr;

mem_ptr mm_malloc(int size);
void mm_free(mem_ptr m);
mem_ptr mm_realloc(mem_ptr m, int size);

#endif
