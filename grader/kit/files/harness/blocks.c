/* The blocks in use. Each payload is filled with a pattern, as a program would fill it with its data. */
#include <stdlib.h>
#include <string.h>

#include "driver.h"

struct kit_block* kit_slots;
struct kit_block** kit_by_address;
size_t kit_block_count;
uint64_t kit_highest_end;

void kit_start_blocks(size_t slot_count) {
  kit_slots = calloc(slot_count + 1, sizeof *kit_slots);
  kit_by_address = calloc(slot_count + 1, sizeof *kit_by_address);
  kit_require(kit_slots != NULL && kit_by_address != NULL, "making the table of blocks");
}

/* How many blocks start below `address`. */
static size_t rank_of(const unsigned char* address) {
  size_t low = 0;
  for (size_t high = kit_block_count; low < high;) {
    const size_t middle = (low + high) / 2;
    if (kit_by_address[middle]->payload < address) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

static void check_placement(struct kit_block block) {
  const size_t heap_size = kit_host.heap_size();
  const size_t offset = (size_t)kit_offset_of(block.payload);
  if (block.payload == (void*)-1)
    kit_fail("out_of_heap",
             "It returned (void *)-1, which is how sbrk fails. Check for that, and return NULL.");
  if (offset > heap_size)
    kit_fail("out_of_heap", "It returned %p, which is outside the %zu-byte heap at %p.", (void*)block.payload,
             heap_size, kit_host.heap_start);
  const char* for_trace = kit_setting_of(kit_playing, "alignment");
  uint64_t alignment = for_trace == NULL ? 0 : strtoull(for_trace, NULL, 10);
  if (alignment < kit_lab.alignment) alignment = kit_lab.alignment;
  if (alignment < block.alignment) alignment = block.alignment;
  if ((offset & (alignment - 1)) != 0)
    kit_fail("misaligned", "It returned heap+%zu, which is not a multiple of %" PRIu64 ".", offset,
             alignment);
  if (block.size > heap_size - offset)
    kit_fail("out_of_heap", "The new block (%zu bytes at heap+%zu) runs %zu bytes past the end of the heap.",
             block.size, offset, block.size - (heap_size - offset));
  if (!kit_is_mapped(offset, block.size))
    kit_fail("out_of_heap", "The new block (%zu bytes at heap+%zu) reaches memory that is not mapped.",
             block.size, offset);
}

static void check_apart(struct kit_block block, const struct kit_block* other) {
  if (block.payload >= other->payload + other->size || other->payload >= block.payload + block.size) return;
  kit_fail("overlap",
           "The new block (%zu bytes at heap+%" PRId64 ") overlaps block #%" PRIu32
           " (%zu bytes at heap+%" PRId64 "), which is still in use.",
           block.size, kit_offset_of(block.payload), other->id, other->size, kit_offset_of(other->payload));
}

void kit_add_block(struct kit_block* slot, struct kit_block block) {
  *slot = block;
  if (!kit_lab.has_payloads || block.payload == NULL) return;
  check_placement(block);
  const uint64_t end = (uint64_t)kit_offset_of(block.payload) + block.size;
  if (end > kit_highest_end) kit_highest_end = end;
  if (block.size == 0) return;

  const size_t rank = rank_of(block.payload);
  if (rank > 0) check_apart(block, kit_by_address[rank - 1]);
  if (rank < kit_block_count) check_apart(block, kit_by_address[rank]);
  memmove(kit_by_address + rank + 1, kit_by_address + rank,
          (kit_block_count++ - rank) * sizeof *kit_by_address);
  kit_by_address[rank] = slot;
}

void kit_remove_block(struct kit_block* slot) {
  if (kit_lab.has_payloads && slot->payload != NULL && slot->size > 0) {
    const size_t rank = rank_of(slot->payload);
    memmove(kit_by_address + rank, kit_by_address + rank + 1,
            (--kit_block_count - rank) * sizeof *kit_by_address);
  }
  *slot = (struct kit_block){0};
}

size_t kit_span(size_t size) {
  if (!kit_lab.has_payloads) return 0;
  return size <= 64 << 20 ? size : 1 << 20;
}

/* This is the grader's pattern, so that code which reads a payload by mistake goes wrong in the same way. */
static uint32_t seed_of(const struct kit_block* slot) {
  return (slot->id + 1) * 0x85EBCA6BU + (uint32_t)(slot - kit_slots) * 0xC2B2AE35U;
}

static uint32_t word_at(uint32_t seed, size_t offset) {
  return (seed + (uint32_t)(offset / 4) * 0x9E3779B1U) | 0x80808080U;
}

unsigned char kit_pattern_byte(uint32_t seed, size_t offset) {
  return (unsigned char)(word_at(seed, offset) >> (offset % 4 * 8));
}

void kit_fill_payload(const struct kit_block* slot, size_t from) {
  const uint32_t seed = seed_of(slot);
  unsigned char* payload = slot->payload;
  const size_t to = kit_span(slot->size);
  size_t at = from;
  for (; at < to && at % 4 != 0; at++) payload[at] = kit_pattern_byte(seed, at);
  for (; at + 4 <= to; at += 4) {
    const uint32_t word = word_at(seed, at);
    memcpy(payload + at, &word, 4);
  }
  for (; at < to; at++) payload[at] = kit_pattern_byte(seed, at);
  kit_forbid(payload, to, true);
}

size_t kit_first_change(const struct kit_block* slot, size_t from, size_t to) {
  const uint32_t seed = seed_of(slot);
  size_t at = from;
  while (at < to && at % 4 != 0 && slot->payload[at] == kit_pattern_byte(seed, at)) at++;
  for (uint32_t word = 0; at % 4 == 0 && at + 4 <= to; at += 4) {
    memcpy(&word, slot->payload + at, 4);
    if (word != word_at(seed, at)) break;
  }
  while (at < to && slot->payload[at] == kit_pattern_byte(seed, at)) at++;
  return at;
}

void kit_check_payload(const struct kit_block* slot, size_t from) {
  const size_t at = kit_first_change(slot, from, kit_span(slot->size));
  if (at == kit_span(slot->size)) return;
  kit_fail(
      "payload_corrupted",
      "Your code overwrote byte %zu of block #%" PRIu32 " (%zu bytes at heap+%" PRId64
      "), which is still in use. That byte is at %p. Look for a header, footer or link written at the wrong "
      "offset, or a block that is too small.",
      at, slot->id, slot->size, kit_offset_of(slot->payload), (void*)(slot->payload + at));
}
