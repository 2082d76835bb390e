/*
 * This header provides a heap that is the student's own array.
 *
 * The judge can see only the host's heap. So that is copied into the array before each call and back after
 * it, with a margin on each side in which a stray write shows, and pointers are moved from one to the other.
 */
#pragma once

#include "declarations.h"

enum { HG_MARGIN_COPIED = 1024 };

/* The grader and the kit find the array in the compiler's assembly, pad it, and give it these names. */
HG_OPTIONAL extern unsigned char heapgrade_array[];
HG_OPTIONAL extern unsigned char heapgrade_array_end[];

static size_t hg_size;  /* of the part that is the heap */
static size_t hg_spare; /* of the rest */
static int hg_is_in_call;

/* Not memcpy, which is charged for, logged, and watched by the sanitisers. */
static void hg_copy(unsigned char* to, const unsigned char* from, size_t count) {
  typedef unsigned char chunk __attribute__((vector_size(32), aligned(1), may_alias));
  size_t at = 0;
  for (; at + sizeof(chunk) <= count; at += sizeof(chunk)) *(chunk*)(to + at) = *(const chunk*)(from + at);
  for (; at < count; at++) to[at] = from[at];
}

static size_t hg_bytes_copied(void) {
  return HG_MARGIN_COPIED + hg_size + (hg_spare == 0 ? HG_MARGIN_COPIED : 0);
}

static void* hg_moved(void* pointer, unsigned char* from, unsigned char* to) {
  const uintptr_t offset = (uintptr_t)pointer - (uintptr_t)from;
  return offset + HG_MARGIN_COPIED < hg_bytes_copied() ? (void*)((uintptr_t)to + offset) : pointer;
}

static void hg_check_spare(void) {
  for (size_t at = hg_size; at < hg_size + hg_spare; at++) {
    if (heapgrade_array[at] != 0)
      fail("Your array is larger than this lab's heap, and your code wrote to the part that is left over.");
  }
}

static void* hg_enter(void* block) {
  unsigned char* heap = host->heap_start;
  /* The last call ended the program, as one may for a bad free. */
  if (hg_is_in_call) hg_copy(heap, heapgrade_array, hg_size);
  hg_copy(heapgrade_array - HG_MARGIN_COPIED, heap - HG_MARGIN_COPIED, hg_bytes_copied());
  hg_is_in_call = 1;
  hg_line++;
  return hg_moved(block, heap, heapgrade_array);
}

static void* hg_leave(void* result) {
  unsigned char* heap = host->heap_start;
  hg_is_in_call = 0;
  hg_copy(heap - HG_MARGIN_COPIED, heapgrade_array - HG_MARGIN_COPIED, hg_bytes_copied());
  hg_check_spare();
  return hg_moved(result, heapgrade_array, heap);
}

static void hg_start_heap(void) {
  if (heapgrade_array == NULL) fail("In this lab the heap is a static array, and your code uses none.");
  const size_t size = (size_t)((uintptr_t)heapgrade_array_end - (uintptr_t)heapgrade_array);
  hg_size = size < host->heap_limit ? size : host->heap_limit;
  hg_spare = size - hg_size;
  hg_copy(host->sbrk((intptr_t)hg_size), heapgrade_array, hg_size);
  log_heap_at(heapgrade_array, hg_size);
}

/* An allocator that can be initialised again does that for itself. */
static void hg_empty_heap(void) {}

static inline void* hg_whole_heap(void) {
  return heapgrade_array;
}
