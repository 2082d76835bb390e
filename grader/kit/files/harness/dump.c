/*
 * In a dump lab, the adapter describes the heap after each operation. The grader compares that with its
 * reference's. There is no reference here, so this checks only what holds for every right heap.
 */
#include <string.h>

#include "driver.h"

#define FLAW(...) kit_fail("heap_inconsistent", __VA_ARGS__)

struct kit_dump kit_dump;

static void note_extent(int64_t start, int64_t end) {
  kit_dump.start = start;
  kit_dump.end = end;
}

static int note_block(int64_t offset, int64_t size, uint32_t flags, int64_t footer_size) {
  if (kit_dump.block_count == KIT_MOST_ENTRIES) return 0;
  kit_dump.blocks[kit_dump.block_count++] =
      (struct kit_dumped_block){offset, size, footer_size, flags, false};
  return 1;
}

static void note_list(const char* name) {
  if (kit_dump.list_count == KIT_MOST_LISTS) return;
  struct kit_list* list = &kit_dump.lists[kit_dump.list_count++];
  *list = (struct kit_list){.first = kit_dump.node_count, .end = kit_dump.node_count};
  snprintf(list->name, sizeof list->name, "%s", name);
}

static int note_node(int64_t offset, int64_t back_link) {
  if (kit_dump.list_count == 0) note_list("free list");
  if (kit_dump.node_count == KIT_MOST_ENTRIES) return 0;
  struct kit_list* list = &kit_dump.lists[kit_dump.list_count - 1];
  if (list->loops) return 0;
  for (size_t i = list->first; i < list->end; i++) list->loops |= kit_dump.nodes[i].offset == offset;
  kit_dump.nodes[kit_dump.node_count++] = (struct kit_node){offset, back_link};
  list->end++;
  return 1;
}

static void note_counter(const char* name, int64_t value) {
  if (kit_dump.counter_count == KIT_MOST_COUNTERS) return;
  struct kit_counter* counter = &kit_dump.counters[kit_dump.counter_count++];
  snprintf(counter->name, sizeof counter->name, "%s", name);
  counter->value = value;
}

static void note_cells(const int32_t* cells, size_t count) {
  static int32_t copy[KIT_MOST_ENTRIES];
  for (size_t i = 0; i < count && kit_dump.cell_count < KIT_MOST_ENTRIES; i++)
    copy[kit_dump.cell_count++] = cells[i];
  kit_dump.cells = copy;
}

void kit_take_dump(void (*describe)(const struct heapgrade_dump*)) {
  static const struct heapgrade_dump writer = {sizeof writer, note_extent,  note_block, note_list,
                                               note_node,     note_counter, note_cells};
  kit_dump.start = kit_dump.end = 0;
  kit_dump.block_count = kit_dump.node_count = kit_dump.list_count = 0;
  kit_dump.counter_count = kit_dump.cell_count = 0;
  if (describe != NULL) describe(&writer);
  /* With this counter a plugin says that it has rightly made no heap, so the rest of its dump is not read. */
  for (size_t i = 0; i < kit_dump.counter_count; i++) {
    if (strcmp(kit_dump.counters[i].name, "bounds refused") == 0 && kit_dump.counters[i].value != 0)
      kit_dump.block_count = kit_dump.node_count = kit_dump.list_count = 0;
  }
}

static struct kit_dumped_block* block_at(int64_t offset) {
  for (size_t i = 0; i < kit_dump.block_count; i++) {
    if (kit_dump.blocks[i].offset == offset) return &kit_dump.blocks[i];
  }
  return NULL;
}

static bool has(const struct kit_dumped_block* block, uint32_t flag) {
  return (block->flags & flag) != 0;
}

static int64_t end_of(const struct kit_dumped_block* block) {
  return block->offset + block->size + kit_lab.overhead;
}

/* Whether a lab wants them merged at once is for its reference to say, so this is only a note. */
static void note_unmerged(const struct kit_dumped_block* left, const struct kit_dumped_block* right) {
  if (has(left, HEAPGRADE_USED) || has(right, HEAPGRADE_USED) || kit_result->note[0] != '\0') return;
  snprintf(kit_result->note, sizeof kit_result->note,
           "After operation %zu, the free blocks at %" PRId64 " and %" PRId64
           " lie side by side. Should they have been merged?",
           kit_result->op, left->offset, right->offset);
}

static void check_blocks(void) {
  int64_t reached = kit_dump.start;
  for (size_t i = 0; i < kit_dump.block_count; i++) {
    const struct kit_dumped_block* block = &kit_dump.blocks[i];
    const bool is_used = has(block, HEAPGRADE_USED);
    if (block->offset != reached)
      FLAW("A block starts at %" PRId64 ", but what comes before it ends at %" PRId64 ".", block->offset,
           reached);
    if (block->size < 0 || block->size > kit_dump.end - kit_lab.overhead - block->offset)
      FLAW("The block at %" PRId64 " has the size %" PRId64 ", which does not fit the heap.", block->offset,
           block->size);
    if (has(block, HEAPGRADE_HAS_FOOTER) &&
        (block->footer_size != block->size || has(block, HEAPGRADE_FOOTER_USED) != is_used))
      FLAW("The block at %" PRId64 " disagrees with its footer.", block->offset);
    if (i > 0 && has(block, HEAPGRADE_HAS_PRECEDING_BIT) &&
        has(block, HEAPGRADE_PRECEDING_USED) != has(block - 1, HEAPGRADE_USED))
      FLAW("The block at %" PRId64 " is wrong about whether the one before it is used.", block->offset);
    if (i > 0) note_unmerged(block - 1, block);
    reached = end_of(block);
  }
  if (reached != kit_dump.end)
    FLAW("The blocks end at %" PRId64 ", but the heap ends at %" PRId64 ".", reached, kit_dump.end);
}

static void check_list(const struct kit_list* list) {
  int64_t previous = HEAPGRADE_LINK_NONE;
  for (const struct kit_node* node = &kit_dump.nodes[list->first]; node < &kit_dump.nodes[list->end];
       node++) {
    struct kit_dumped_block* block = block_at(node->offset);
    if (block == NULL) FLAW("The %s leads to %" PRId64 ", where no block starts.", list->name, node->offset);
    if (has(block, HEAPGRADE_USED)) FLAW("The block at %" PRId64 " is used, but on a list.", node->offset);
    if (block->is_listed) FLAW("The block at %" PRId64 " is listed twice.", node->offset);
    if (node->back_link != HEAPGRADE_LINK_ABSENT && node->back_link != previous)
      FLAW("On the %s, the back link of the block at %" PRId64 " is wrong.", list->name, node->offset);
    block->is_listed = true;
    previous = node->offset;
  }
}

static void check_nothing_is_lost(void) {
  for (size_t i = 0; i < kit_dump.block_count; i++) {
    const struct kit_dumped_block* block = &kit_dump.blocks[i];
    if (!has(block, HEAPGRADE_USED) && !block->is_listed)
      FLAW("The block at %" PRId64 " is free, but on no list.", block->offset);
  }
}

static void check_blocks_in_use(void) {
  for (const struct kit_block* slot = kit_slots; slot < kit_slots + kit_playing->slot_count; slot++) {
    if (slot->payload == NULL || slot->size == 0) continue;
    const int64_t address = kit_offset_of(slot->payload) / kit_lab.unit_bytes;
    const struct kit_dumped_block* block = block_at(address - kit_lab.payload_offset);
    if (block == NULL || !has(block, HEAPGRADE_USED))
      FLAW("Block #%" PRIu32 " was handed out at %" PRId64 ", but no used block has its payload there.",
           slot->id, address);
    if ((uint64_t)block->size < slot->size)
      FLAW("The block at %" PRId64 " has the size %" PRId64 ", too small for the %zu that #%" PRIu32
           " asked for.",
           block->offset, block->size, slot->size, slot->id);
  }
}

/* Courses differ on what such a block's address and size mean, but on no reading may two overlap. */
static void check_free_blocks_alone(void) {
  const char* checked = kit_setting_of(kit_playing, "checked");
  if (checked != NULL && strcmp(checked, "none") == 0) return;
  for (size_t i = 0; i < kit_dump.block_count; i++) {
    const struct kit_dumped_block* block = &kit_dump.blocks[i];
    if (block->size <= 0 || block->size > kit_dump.end || block->offset < 0 || block->offset > kit_dump.end)
      FLAW("The free block at %" PRId64 ", of size %" PRId64 ", does not fit the heap.", block->offset,
           block->size);
    if (i > 0 && end_of(block - 1) > block->offset)
      FLAW("The free blocks at %" PRId64 " and %" PRId64 " overlap.", block[-1].offset, block->offset);
  }
  if (kit_dump.node_count > kit_dump.block_count) FLAW("A free block is on two lists.");
}

/* How nearly a block must fit is for the reference to say. Twice the room is enough by any rule. */
void kit_check_refusal(uint64_t size) {
  enum { MOST_OVERHEAD = 64 };
  const int64_t ample = 2 * (int64_t)size + MOST_OVERHEAD / kit_lab.unit_bytes;
  for (size_t i = 0; i < kit_dump.block_count; i++) {
    const struct kit_dumped_block* block = &kit_dump.blocks[i];
    if (has(block, HEAPGRADE_USED) || block->size < ample) continue;
    kit_fail("out_of_memory",
             "It refused a request for %" PRIu64 ", although the free block at %" PRId64
             " has the size %" PRId64 ".",
             size, block->offset, block->size);
  }
}

void kit_check_dump(void) {
  const bool is_tiled = kit_dump.block_count > 0 && !kit_lab.dumps_only_free_blocks;
  if (is_tiled) check_blocks();
  for (const struct kit_list* list = kit_dump.lists; list < kit_dump.lists + kit_dump.list_count; list++) {
    if (list->loops) FLAW("The %s goes round in a cycle.", list->name);
    if (is_tiled) check_list(list);
  }
  if (is_tiled && kit_dump.list_count > 0) check_nothing_is_lost();
  if (is_tiled) check_blocks_in_use();
  if (kit_lab.dumps_only_free_blocks) check_free_blocks_alone();
}
