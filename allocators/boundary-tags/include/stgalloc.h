/* The functions that stgalloc.c defines. */
#ifndef HEAPGRADE_STGALLOC_H
#define HEAPGRADE_STGALLOC_H

/* The index of a cell in the pool. The pool starts at 1, so 0 can mean "none". */
typedef int Block;

void initMemory(void);
int allocate(int cells);        /* the address of the first cell, or 0 */
void deallocate(Block address); /* takes what allocate returned */

#endif
