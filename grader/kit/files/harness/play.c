/* Plays one trace, as a program would that uses every byte it is given. */
#include <stdlib.h>
#include <string.h>

#include "driver.h"

const struct heapgrade_plugin* kit_allocator;

/* A payload is filled after the dump, or a block that is too small would hide its own cause. */
static struct kit_block* unfilled;
static size_t unfilled_from;
static unsigned char** freed_from; /* by slot */

bool kit_is_dumped(const struct kit_trace* trace) {
  return kit_lab.has_dumps && trace->op_count <= kit_lab.most_dumped_ops;
}

/* In a dump lab a full heap is part of the exercise, and NULL may be right. */
static void note_refusal(const struct kit_op* op) {
  kit_result->refusals++;
  if (kit_is_dumped(kit_playing)) {
    if (op->kind != KIT_REALLOC) kit_check_refusal(op->size);
    return;
  }
  kit_fail("out_of_memory", "It returned NULL for %" PRIu64 " bytes, with the heap at %zu of its %zu bytes.",
           op->size, kit_host.heap_size(), kit_host.heap_limit);
}

static void accept_block(const struct kit_op* op, unsigned char* payload, size_t kept) {
  if (payload == NULL && op->size > 0) note_refusal(op);
  if (payload == NULL) return;
  kit_latest = payload;
  unfilled = &kit_slots[op->slot];
  unfilled_from = kept;
  const bool is_aligned = kit_allocator->allocate_aligned != NULL || kit_lab.requires_aligned;
  kit_add_block(unfilled,
                (struct kit_block){payload, (size_t)op->size, op->id, is_aligned ? op->alignment : 0});
}

static void play_allocation(const struct kit_op* op) {
  const size_t size = (size_t)op->size;
  const bool is_zeroed = op->kind == KIT_CALLOC && kit_allocator->calloc != NULL;
  const bool is_aligned = op->kind == KIT_ALIGNED && kit_allocator->allocate_aligned != NULL;
  const size_t element = size % 8 == 0 ? 8 : 1; /* so that both of calloc's arguments matter */
  kit_enter();
  unsigned char* payload = is_zeroed    ? kit_allocator->calloc(size / element, element)
                           : is_aligned ? kit_allocator->allocate_aligned(op->alignment, size)
                                        : kit_allocator->allocate(size);
  kit_leave();
  kit_check_unmapped(NULL);
  accept_block(op, payload, 0);
  if (!is_zeroed || payload == NULL) return;
  const size_t at = kit_first_nonzero(payload, kit_span(size));
  if (at < kit_span(size))
    kit_fail("calloc_not_zeroed",
             "Byte %zu of the new block is not zero. A reused block still holds its old contents.", at);
}

/* For a lab that has no realloc. */
static void* reallocate_by_copying(void* old, size_t size, size_t kept) {
  void* payload = size == 0 ? NULL : kit_allocator->allocate(size);
  const size_t offset = (size_t)kit_offset_of(payload);
  const bool is_usable = offset <= kit_host.heap_size() && size <= kit_host.heap_size() - offset;
  if (old == NULL || (size != 0 && (payload == NULL || (kit_lab.has_payloads && !is_usable)))) return payload;
  if (payload != NULL) memmove(payload, old, kept);
  kit_allocator->free(old);
  return payload;
}

static void play_reallocation(const struct kit_op* op) {
  struct kit_block* slot = &kit_slots[op->slot];
  const size_t size = (size_t)op->size;
  const size_t kept = kit_span(slot->size) < kit_span(size) ? kit_span(slot->size) : kit_span(size);
  kit_check_payload(slot, kept);
  kit_forbid(slot->payload, kit_span(slot->size), false);
  kit_latest = slot->payload;
  kit_enter();
  unsigned char* payload = kit_allocator->reallocate != NULL
                               ? kit_allocator->reallocate(slot->payload, size)
                               : reallocate_by_copying(slot->payload, size, kept);
  kit_leave();
  kit_check_unmapped(slot);
  const bool keeps_old_block = payload == NULL && size > 0 && kit_lab.has_payloads;
  if (!keeps_old_block) kit_remove_block(slot);
  accept_block(op, payload, kept);
  const size_t at = payload == NULL ? kept : kit_first_change(slot, 0, kept);
  if (at < kept)
    kit_fail(
        "realloc_lost_data",
        "Byte %zu of block #%" PRIu32
        " changed. A realloc must keep the block's contents, up to the smaller of the old and new sizes.",
        at, op->id);
}

static void play_free(struct kit_block* slot) {
  kit_check_payload(slot, 0);
  kit_forbid(slot->payload, kit_span(slot->size), false);
  kit_latest = slot->payload;
  kit_enter();
  const bool is_called = slot->payload != NULL || kit_lab.frees_null;
  const bool is_refused =
      is_called && kit_allocator->try_free != NULL && kit_allocator->try_free(slot->payload) != 0;
  if (is_called && kit_allocator->try_free == NULL) kit_allocator->free(slot->payload);
  kit_leave();
  if (is_refused && slot->payload != NULL)
    kit_fail("heap_inconsistent", "Your free returned an error, though block #%" PRIu32 " was in use.",
             slot->id);
  kit_check_unmapped(slot);
  kit_remove_block(slot);
}

/* Your code may read what would be the header, to see that it is not one. */
static void play_free_inside(const struct kit_op* op, const struct kit_block* slot) {
  kit_forbid(slot->payload, kit_span(slot->size), false);
  kit_play_bad_free(op, slot->payload);
  kit_forbid(slot->payload, kit_span(slot->size), true);
}

static struct kit_block* slot_at(uint64_t address) {
  for (struct kit_block* slot = kit_slots; slot < kit_slots + kit_playing->slot_count; slot++) {
    if (slot->payload != NULL && kit_offset_of(slot->payload) == (int64_t)address * kit_lab.unit_bytes)
      return slot;
  }
  kit_fail("heap_inconsistent",
           "The trace cannot go on with your heap: you have handed out no block at %" PRIu64 ".", address);
}

/* A member beyond the table's own size is absent. */
static void read_table(void) {
  static struct heapgrade_plugin table;
  const struct heapgrade_plugin* given = heapgrade_plugin_entry();
  if (given != NULL) memcpy(&table, given, given->size < sizeof table ? given->size : sizeof table);
  if (table.init == NULL || table.allocate == NULL || table.free == NULL)
    kit_fail("init_failed", "The plugin's table must set size, init, allocate and free.");
  if (table.dump == NULL && kit_lab.has_dumps)
    kit_fail("init_failed", "This lab compares heap dumps, but the plugin's table has no dump function.");
  kit_allocator = &table;
}

static void play_initialisation(void) {
  kit_enter();
  const int status = kit_allocator->init(&kit_host);
  kit_leave();
  if (status != 0) kit_fail("init_failed", "Your initialisation function reported failure.");
}

static void perform(const struct kit_op* op) {
  struct kit_block nothing = {0};
  if (op->kind < KIT_REALLOC) play_allocation(op);
  if (op->kind == KIT_FREE && op->slot != KIT_NO_SLOT) freed_from[op->slot] = kit_slots[op->slot].payload;
  if (op->kind == KIT_FREE_AGAIN) kit_play_bad_free(op, freed_from[op->slot]);
  if (op->kind == KIT_FREE_INSIDE) play_free_inside(op, &kit_slots[op->slot]);
  if (op->kind == KIT_FREE_FOREIGN) kit_play_bad_free(op, NULL);
  if (op->kind == KIT_REALLOC) play_reallocation(op);
  if (op->kind == KIT_FREE) play_free(op->slot == KIT_NO_SLOT ? &nothing : &kit_slots[op->slot]);
  if (op->kind == KIT_FREE_ADDRESS) play_free(slot_at(op->size));
}

static void print_step(size_t op) {
  kit_print_operation(kit_playing, op);
  const bool allocates = op > 0 && kit_playing->ops[op - 1].kind < KIT_FREE;
  if (allocates && unfilled == NULL) fputs(", returned nothing", kit_out);
  if (allocates && unfilled != NULL)
    fprintf(kit_out, ", returned %" PRId64, kit_offset_of(unfilled->payload) / kit_lab.unit_bytes);
  fputs("\n", kit_out);
}

static void ask_checker(void) {
  if (kit_allocator->check == NULL) return;
  kit_enter();
  const int answer = kit_allocator->check();
  kit_leave();
  if (answer != 0)
    kit_fail("heap_inconsistent", "Your own heap checker reported a fault after this operation.");
}

/* Reading every payload after every operation would take minutes. See find_failure in main.c. */
static bool is_full_check_due(const struct kit_plan* plan, size_t op) {
  if (op < plan->sound_through) return false;
  return (op - plan->sound_through) % plan->stride == 0 || op == kit_playing->peak_op ||
         op == kit_playing->op_count;
}

static void inspect(const struct kit_plan* plan, size_t op) {
  const bool is_dumped = kit_is_dumped(kit_playing);
  const bool is_full = is_dumped || is_full_check_due(plan, op);
  if (plan->prints_heap) print_step(op);
  kit_check_surroundings(is_full);
  if (is_dumped) {
    kit_enter();
    kit_take_dump(kit_allocator->dump);
    kit_leave();
    if (plan->prints_heap) kit_print_dump();
    kit_check_dump();
  }
  if (unfilled != NULL) kit_fill_payload(unfilled, unfilled_from);
  unfilled = NULL;
  if (plan->prints_heap && !is_dumped) kit_print_heap();

  for (size_t i = 0; is_full && i < kit_block_count; i++) kit_check_payload(kit_by_address[i], 0);
  const bool checker_counts = kit_lab.checked_ops > 0 && op <= kit_lab.checked_ops;
  if (is_dumped || plan->asks_checker || (checker_counts && (is_full || op == kit_lab.checked_ops)))
    ask_checker();
  if (is_full) kit_result->sound_through = op;
}

static void take_totals(const struct kit_plan* plan) {
  kit_enter();
  kit_take_dump(kit_allocator->counters);
  kit_leave();
  if (!plan->prints_heap || kit_dump.counter_count == 0) return;
  fputs("after the trace\n", kit_out);
  kit_print_dump();
}

void kit_play(const struct kit_plan* plan) {
  kit_map_heap();
  kit_start_blocks(kit_playing->slot_count);
  freed_from = calloc(kit_playing->slot_count + 1, sizeof *freed_from);
  kit_require(freed_from != NULL, "making the table of blocks");
  kit_set_traps(plan->is_patient);
  read_table();
  for (size_t op = 0; op <= kit_playing->op_count; op++) {
    kit_result->op = op;
    if (op == plan->stop_before) kit_stop_before();
    if (op == 0) {
      play_initialisation();
    } else {
      perform(&kit_playing->ops[op - 1]);
    }
    inspect(plan, op);
  }
  if (kit_is_dumped(kit_playing)) take_totals(plan);
  kit_result->heap_bytes = kit_lab.sized_by_payload ? kit_highest_end : kit_most_mapped();
  snprintf(kit_result->verdict, sizeof kit_result->verdict, "pass");
}
