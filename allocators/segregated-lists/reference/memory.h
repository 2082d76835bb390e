/* A simulated heap with segregated free lists. */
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

/* The free blocks of up to max_size bytes that fit no earlier list, in address order. */
typedef struct {
  int max_size;
  mem_ptr first;
} seglist;

/* mdriver.c */
extern seglist* lists;
extern int list_count;
extern int probes;
enum { NO_SPACE = 1, NULL_POINTER = 2 };
void error_msg(int which);

/* lists.c */
mem_ptr new_block(int address, int size);
int list_for(int size);
void add_to_list(mem_ptr block);
void take_off_list(mem_ptr block);
mem_ptr free_block_starting_at(int address);
mem_ptr free_block_ending_at(int address);

#endif
