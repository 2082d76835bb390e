/*
 * The counters in which metered code counts its work.
 *
 * There are HG_METER_SLOTS 64-bit counters, at the base of a segment register that libc does not use.
 * Their page is at a random address, and only the judge reads it, so a plugin has no pointer to it. Having
 * several counters means that consecutive additions need not wait for each other. The first few are
 * shared. After them, each of a few functions that contain loops has its own, so that advice can name the
 * slow function.
 */
#ifndef HEAPGRADE_COUNTERS_H
#define HEAPGRADE_COUNTERS_H

#include <stdint.h>

enum {
  HG_SHARED_SLOTS = 6,
  HG_LOOPS_APART = 6,
  HG_SLOTS_PER_LOOP = 3,
  HG_METER_SLOTS = HG_SHARED_SLOTS + HG_LOOPS_APART * HG_SLOTS_PER_LOOP,
  HG_METER_SCRATCH = 8 * HG_METER_SLOTS,      /* spare words after the counters, for rewritten plugins */
  HG_METER_STEP_HOOK = HG_METER_SCRATCH + 24, /* holds the address of the function that logs an hg_step */
  HG_BYTES_PER_WORK = 4 /* bytes that libc copies, fills or compares in about one instruction's time */
};

/*
 * A prebuilt plugin, which heapgrade-translate rewrites to count work, has no counters for individual
 * functions. It uses those counters for these kinds of work, which better compiler flags would have saved, so
 * that advice can say what each flag is worth.
 */
enum hg_work_kind {
  HG_CALLS_OF_EXPORTS,   /* 1 for each call of a small function that could not be inlined as it is exported */
  HG_LOOKUPS_OF_EXPORTS, /* fetching the address of an exported variable */
  HG_STACK_TRAFFIC,      /* moving values to and from the stack, which unoptimised code mostly does */
  HG_OTHER_WORK,
  HG_WORK_KINDS
};

/*
 * Names the next action of a prebuilt plugin that heapgrade-translate has rewritten to log what it does. For
 * a memory access, the size is added, shifted left by HG_STEP_SIZE_SHIFT.
 */
enum hg_step {
  HG_STEP_BLOCK,
  HG_STEP_CALL,
  HG_STEP_RETURN, /* logged after the return, not before */
  HG_STEP_LOAD,
  HG_STEP_STORE,
  HG_STEP_COPY,           /* movs */
  HG_STEP_FILL,           /* stos */
  HG_STEP_REPEATS = 0x80, /* added to HG_STEP_COPY or HG_STEP_FILL for a rep prefix */
  HG_STEP_SIZE_SHIFT = 8
};

/*
 * In code that counts work, these bytes replace a library function whose work cannot be counted: ud2, then a
 * marker. The function's name follows them.
 */
#define HG_UNCHARGED_TRAP "\x0F\x0B\xCCHG"

/*
 * This header starts the segment that heapgrade-translate adds when it rewrites a prebuilt plugin. A table
 * follows, with a uint32_t for each byte of the original code: where a jump to that byte must go instead,
 * counted from code_start. A byte at which no rewritten code starts maps to itself.
 */
struct hg_translation {
  uint32_t code_start;
  uint32_t code_size;
};

#endif
