/*
 * Turns a plugin's description of its heap into records for the judge. They are stored in shared memory, just
 * after the `channel` struct.
 */
#include <string.h>

#include "grader/untrusted/guest/runner/runner.h"

static int append(struct hg_record record) {
  if (!channel->setup.dumps || channel->record_count >= HG_MAX_RECORDS) return 0;
  ((struct hg_record*)(channel + 1))[channel->record_count++] = record;
  return 1;
}

static void write_extent(int64_t start, int64_t end) {
  append((struct hg_record){.kind = HG_EXTENT, .numbers = {start, end}});
}

static int write_block(int64_t offset, int64_t size, uint32_t flags, int64_t footer_size) {
  return append((struct hg_record){.kind = HG_BLOCK, .flags = flags, .numbers = {offset, size, footer_size}});
}

static void write_list(const char* name) {
  struct hg_record record = {.kind = HG_LIST};
  strncpy(record.name, name, sizeof record.name - 1);
  append(record);
}

static int write_node(int64_t offset, int64_t back_link) {
  return append((struct hg_record){.kind = HG_NODE, .numbers = {offset, back_link}});
}

static void write_counter(const char* name, int64_t value) {
  struct hg_record record = {.kind = HG_COUNTER, .counter = {.value = value}};
  strncpy(record.counter.name, name, sizeof record.counter.name - 1);
  append(record);
}

static void write_cells(const int32_t* cells, size_t count) {
  for (size_t at = 0; at < count; at += HG_CELLS_PER_RECORD) {
    struct hg_record record = {.kind = HG_CELLS};
    record.flags = (uint32_t)(count - at < HG_CELLS_PER_RECORD ? count - at : HG_CELLS_PER_RECORD);
    memcpy(record.cells, cells + at, record.flags * sizeof *cells);
    if (!append(record)) return;
  }
}

const struct heapgrade_dump* start_dump(void) {
  static const struct heapgrade_dump writer = {
      .size = sizeof writer,
      .extent = write_extent,
      .block = write_block,
      .list = write_list,
      .node = write_node,
      .counter = write_counter,
      .cells = write_cells,
  };
  channel->record_count = 0;
  return &writer;
}
