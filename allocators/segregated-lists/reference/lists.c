/* The free lists. Invariants: each is in address order, and no two free blocks are adjacent. */
#include <stdlib.h>

#include "memory.h"

mem_ptr new_block(int address, int size) {
  mem_ptr block = calloc(1, sizeof *block);
  block->address = address;
  block->size = size;
  return block;
}

int list_for(int size) {
  int list = 0;
  while (size > lists[list].max_size) list++;
  return list;
}

void add_to_list(mem_ptr block) {
  mem_ptr* link = &lists[list_for(block->size)].first;
  while (*link != NULL && (*link)->address < block->address) link = &(*link)->next;
  block->next = *link;
  *link = block;
}

void take_off_list(mem_ptr block) {
  for (int list = 0; list < list_count; list++) {
    mem_ptr* link = &lists[list].first;
    while (*link != NULL && *link != block) link = &(*link)->next;
    if (*link != NULL) *link = block->next;
  }
}

mem_ptr free_block_starting_at(int address) {
  for (int list = 0; list < list_count; list++) {
    for (mem_ptr block = lists[list].first; block != NULL; block = block->next) {
      if (block->address == address) return block;
    }
  }
  return NULL;
}

mem_ptr free_block_ending_at(int address) {
  for (int list = 0; list < list_count; list++) {
    for (mem_ptr block = lists[list].first; block != NULL; block = block->next) {
      if (block->address + block->size == address) return block;
    }
  }
  return NULL;
}
