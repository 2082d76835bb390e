/* Prints operations and heaps. */
#include <string.h>

#include "driver.h"

enum { BLOCKS_SHOWN = 16, WORDS_AT_START = 6, WORDS_AT_END = 2 };

const void* kit_latest;

void kit_print_operation(const struct kit_trace* trace, size_t op) {
  if (op == 0) {
    fputs("initialisation", kit_out);
    return;
  }
  const struct kit_op o = trace->ops[op - 1];
  fprintf(kit_out, "operation %zu, ", op);
  if (o.kind == KIT_MALLOC || o.kind == KIT_CALLOC) {
    fprintf(kit_out, "#%" PRIu32 " = %s(%" PRIu64 ")", o.id, o.kind == KIT_MALLOC ? "malloc" : "calloc",
            o.size);
  } else if (o.kind == KIT_ALIGNED) {
    fprintf(kit_out, "#%" PRIu32 " = memalign(%" PRIu64 " bytes, aligned to %" PRIu32 ")", o.id, o.size,
            o.alignment);
  } else if (o.kind == KIT_FREE_AGAIN) {
    fprintf(kit_out, "free(#%" PRIu32 ") again", o.id);
  } else if (o.kind == KIT_FREE_INSIDE) {
    fprintf(kit_out, "free(#%" PRIu32 " + %" PRIu64 ")", o.id, o.size);
  } else if (o.kind == KIT_FREE_FOREIGN) {
    fprintf(kit_out, "free(a pointer %s the heap)", o.size == 0 ? "before" : "beyond");
  } else if (o.kind == KIT_REALLOC) {
    fprintf(kit_out,
            o.is_of_null ? "#%" PRIu32 " = realloc(NULL, %" PRIu64 ")" : "realloc(#%" PRIu32 ", %" PRIu64 ")",
            o.id, o.size);
  } else if (o.kind == KIT_FREE && !o.is_of_null) {
    fprintf(kit_out, "free(#%" PRIu32 ")", o.id);
  } else if (o.kind == KIT_FREE_ADDRESS) {
    fprintf(kit_out, "free(address %" PRIu64 ")", o.size);
  } else {
    fputs(o.kind == KIT_FREE ? "free(NULL)" : "print", kit_out);
  }
}

static const char* state_of(uint32_t flags, uint32_t used) {
  return (flags & used) != 0 ? "used" : "free";
}

/* Tags and links are shown only where they are wrong. */
static void print_block(const struct kit_dumped_block* block) {
  const char* state = state_of(block->flags, HEAPGRADE_USED);
  const char* footer = state_of(block->flags, HEAPGRADE_FOOTER_USED);
  const char* preceding = state_of(block->flags, HEAPGRADE_PRECEDING_USED);
  fprintf(kit_out, "[%" PRId64 " %s %" PRId64, block->offset, state, block->size);
  if ((block->flags & HEAPGRADE_HAS_FOOTER) &&
      (block->footer_size != block->size || strcmp(footer, state) != 0))
    fprintf(kit_out, ", footer %s %" PRId64, footer, block->footer_size);
  if ((block->flags & HEAPGRADE_HAS_PRECEDING_BIT) && block > kit_dump.blocks &&
      strcmp(preceding, state_of(block[-1].flags, HEAPGRADE_USED)) != 0)
    fprintf(kit_out, ", preceding %s", preceding);
  fputs("]", kit_out);
}

static void print_list(const struct kit_list* list) {
  fprintf(kit_out, "  %-15s %s", list->name, list->first == list->end ? "(empty)" : "");
  int64_t previous = HEAPGRADE_LINK_NONE;
  for (size_t i = list->first; i < list->end; i++) {
    const struct kit_node node = kit_dump.nodes[i];
    fprintf(kit_out, "%s%" PRId64, i == list->first ? "" : " -> ", node.offset);
    if (list->loops && i + 1 == list->end) {
      fputs(" again", kit_out);
    } else if (node.back_link == HEAPGRADE_LINK_NONE && previous != HEAPGRADE_LINK_NONE) {
      fputs(" (back: none)", kit_out);
    } else if (node.back_link != HEAPGRADE_LINK_ABSENT && node.back_link != previous) {
      fprintf(kit_out, " (back: %" PRId64 ")", node.back_link);
    }
    previous = node.offset;
  }
  fputs("\n", kit_out);
}

void kit_print_dump(void) {
  if (kit_dump.block_count > 0) {
    fprintf(kit_out, "  %-15s ", "blocks");
    for (size_t i = 0; i < kit_dump.block_count; i++) print_block(&kit_dump.blocks[i]);
    fputs("\n", kit_out);
  }
  for (const struct kit_list* list = kit_dump.lists; list < kit_dump.lists + kit_dump.list_count; list++) {
    if (list->first < list->end || kit_dump.list_count == 1) print_list(list);
  }
  if (kit_dump.cell_count > 0) {
    fprintf(kit_out, "  %-15s", "cells");
    for (size_t i = 0; i < kit_dump.cell_count; i++) fprintf(kit_out, " %" PRId32, kit_dump.cells[i]);
    fputs("\n", kit_out);
  }
  for (size_t i = 0; i < kit_dump.counter_count; i++)
    fprintf(kit_out, "  %-15s %" PRId64 "\n", kit_dump.counters[i].name, kit_dump.counters[i].value);
}

/* What lies between two payloads: your headers, footers, links and free blocks, as 4-byte words. */
static void print_gap(int64_t from, int64_t to) {
  from = (from + 3) / 4 * 4;
  const int64_t words = (to - from) / 4;
  if (words <= 0) return;
  fprintf(kit_out, "  heap+%-9" PRId64 " %9" PRId64 " bytes  ", from, to - from);
  for (int64_t i = 0; i < words; i++) {
    if (i == WORDS_AT_START && words > WORDS_AT_START + WORDS_AT_END) {
      fputs(" ...", kit_out);
      i = words - WORDS_AT_END;
    }
    uint32_t word = 0;
    memcpy(&word, (const char*)kit_host.heap_start + from + 4 * i, 4);
    fprintf(kit_out, " %08" PRIx32, word);
  }
  fputs("\n", kit_out);
}

static int64_t end_of_block(size_t rank) {
  return kit_offset_of(kit_by_address[rank]->payload + kit_by_address[rank]->size);
}

/* The driver does not know your layout, only the payloads that it was given. */
static void print_payloads(size_t most) {
  size_t first = 0;
  while (first + most < kit_block_count &&
         (const void*)kit_by_address[first + most / 2]->payload < kit_latest)
    first++;
  const size_t end = first + most < kit_block_count ? first + most : kit_block_count;
  fprintf(kit_out, "  The heap is %zu bytes at %p. Blocks in use: %zu.\n", kit_host.heap_size(),
          kit_host.heap_start, kit_block_count);
  if (first > 0) fprintf(kit_out, "  ... %zu more\n", first);
  int64_t reached = first == 0 ? 0 : end_of_block(first - 1);
  for (size_t rank = first; rank < end; rank++) {
    const struct kit_block* block = kit_by_address[rank];
    print_gap(reached, kit_offset_of(block->payload));
    fprintf(kit_out, "  heap+%-9" PRId64 " %9zu bytes   payload of #%" PRIu32 "%s\n",
            kit_offset_of(block->payload), block->size, block->id,
            block->payload == kit_latest ? "  <-- latest" : "");
    reached = end_of_block(rank);
  }
  if (end < kit_block_count) fprintf(kit_out, "  ... %zu more\n", kit_block_count - end);
  if (end == kit_block_count) print_gap(reached, (int64_t)kit_host.heap_size());
}

static void print_heap(size_t most_payloads) {
  if (kit_allocator == NULL) {
    fputs("There is no heap yet.\n", kit_out);
  } else if (kit_lab.has_dumps) {
    kit_take_dump(kit_allocator->dump);
    kit_print_dump();
  } else {
    print_payloads(most_payloads);
  }
  fflush(kit_out);
}

void kit_print_heap(void) {
  print_heap(BLOCKS_SHOWN);
}

void kit_print_whole_heap(void) {
  print_heap(kit_block_count);
}
