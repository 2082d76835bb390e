/*
 * Where metered code counts its work: HG_METER_SLOTS 64-bit counters at the base of a segment register that
 * libc does not use. The page is at a random address, and only the judge reads it, so a plugin has no
 * pointer to it. There are several counters so that consecutive additions need not wait for each other. The
 * first few are shared, and then each of a few functions that have loops gets its own, for advice.
 */
#ifndef HEAPGRADE_COUNTERS_H
#define HEAPGRADE_COUNTERS_H

#include <stdint.h>

enum {
  HG_SHARED_SLOTS = 6,
  HG_LOOPS_APART = 6,
  HG_SLOTS_PER_LOOP = 3,
  HG_METER_SLOTS = HG_SHARED_SLOTS + HG_LOOPS_APART * HG_SLOTS_PER_LOOP,
  HG_METER_SCRATCH = 8 * HG_METER_SLOTS,      /* a few words after them, for translated code's own use */
  HG_METER_STEP_HOOK = HG_METER_SCRATCH + 24, /* holds the address of the function that logs a step */
  HG_BYTES_PER_WORK = 4 /* what libc copies, fills or compares in about the time of one instruction */
};

/*
 * A translated plugin has no loops counted apart. It uses their counters for the work that a compiler's flags
 * would have spared it, so that advice can say what each flag is worth.
 */
enum hg_work_kind {
  HG_CALLS_OF_EXPORTS,   /* 1 for each call of a small function that it exports, and so could not inline */
  HG_LOOKUPS_OF_EXPORTS, /* fetching the address of a variable that it exports */
  HG_STACK_TRAFFIC,      /* moving values to and from the stack, which unoptimised code mostly does */
  HG_OTHER_WORK,
  HG_WORK_KINDS
};

/* What a plugin that has been translated for logging is about to do. An access has its size added, shifted.
 */
enum hg_step {
  HG_STEP_BLOCK,
  HG_STEP_CALL,
  HG_STEP_RETURN, /* has just happened */
  HG_STEP_LOAD,
  HG_STEP_STORE,
  HG_STEP_COPY,           /* movs */
  HG_STEP_FILL,           /* stos */
  HG_STEP_REPEATS = 0x80, /* added to those two */
  HG_STEP_SIZE_SHIFT = 8
};

/* What counted code finds in place of a library function that has no charge: ud2, a mark, and then its name.
 */
#define HG_UNCHARGED_TRAP "\x0F\x0B\xCCHG"

/*
 * The start of the segment that a translated plugin gains. For each byte of the original code there follows a
 * uint32_t: where to go instead of it, counted from code_start. If it starts no counted path, that is itself.
 */
struct hg_translation {
  uint32_t code_start;
  uint32_t code_size;
};

#endif
