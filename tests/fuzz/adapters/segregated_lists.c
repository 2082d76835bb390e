/* The printout's reader alone: the rest of this adapter runs the student's main. */
#define LAB segregated_lists
#include "tests/fuzz/adapters/apart.h"

#include "heapgrade_adapter.h"

static enum { ASKING, RUNNING, EXITED, PRINTING_FOR_EVER } state = RUNNING;

static void end_program(int how) {
  fail(how == EXITED ? "exited" : "printing for ever");
}

#include "allocators/segregated-lists/adapter/printout.h"

#include "allocators/segregated-lists/adapter/lists.h"

/* It is read as two printouts, since each is interpreted in the light of the last. */
void dump_segregated_lists(const struct scene* scene) {
  host = scene->host;
  now.free_count = 0;
  const size_t half = scene->printout_size / 2;
  for (size_t from = 0, turn = 0; turn < 2; from += half, turn++) {
    before.free_count = now.free_count;
    memcpy(before.free, now.free, (size_t)now.free_count * sizeof *now.free);
    output.length = 0;
    now.free_count = now.used_count = now.repeats = no_space_errors = null_errors = 0;
    section = FREE_BLOCKS;
    capture_write(&output, scene->printout + from, half);
    capture_flush(&output);
    dump_blocks(scene->out);
    dump_lists(scene->out);
  }
}
