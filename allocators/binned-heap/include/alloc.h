/* The functions that alloc.c defines. */
#ifndef HEAPGRADE_ALLOC_H
#define HEAPGRADE_ALLOC_H

void alloc_init(unsigned int heap_size); /* takes the heap from one call of malloc */
void alloc_done(void);                   /* gives it back */
void* alloc_malloc(unsigned int size);   /* NULL if there is no room */
void alloc_free(void* payload);
void alloc_print(void);    /* the free lists */
int alloc_available(void); /* the bytes on them */
void alloc_check(void);    /* complains on stderr if a magic number on them is damaged */

#endif
