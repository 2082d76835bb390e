/*
 * Distinguishes an endless loop from a slow one. Once the judge has interrupted a plugin, the plugin is run
 * one instruction at a time. If its registers and the top of its stack return to the same state twice, by the
 * same path, then nothing is changing that could end the loop. The result affects only the message, because
 * the verdict is already settled.
 */
#include "grader/untrusted/guest/runner/runner.h"

#ifdef __x86_64__
enum { FIRST_REGISTER = REG_R8, LAST_REGISTER = REG_RSP, COUNTER = REG_RIP, STACK = REG_RSP };
#else
enum { FIRST_REGISTER = REG_EDI, LAST_REGISTER = REG_EAX, COUNTER = REG_EIP, STACK = REG_ESP };
#endif

enum { SINGLE_STEP = 0x100, WORDS_BELOW = 16, WORDS_ABOVE = 48 };
/*
 * How many instructions to single-step; each takes tens of microseconds. The first SETTLING_STEPS are not
 * compared, so that the marks which stepping itself leaves on the stack can settle.
 */
enum { SETTLING_STEPS = 200, MAX_STEPS = 5000 };

volatile sig_atomic_t interrupted;

static struct {
  uint64_t start; /* a hash of the state that must recur */
  greg_t start_address;
  uint64_t way, last_way; /* hashes of the registers at every step of this lap and the last */
  int steps;
  int is_endless;
  uintptr_t top_stack, top_address; /* the loop's first instruction in its outermost function */
} watch;

static uint64_t mix(uint64_t hash, uintptr_t word) {
  hash = (hash ^ word) * UINT64_C(0x9E3779B97F4A7C15);
  return hash ^ hash >> 32;
}

/* Hashes the registers but not the flags, which are changed by the inserted additions that count work. */
static uint64_t hash_registers(uint64_t hash, const greg_t* registers) {
  for (int i = FIRST_REGISTER; i <= LAST_REGISTER; i++) hash = mix(hash, (uintptr_t)registers[i]);
  return mix(hash, (uintptr_t)registers[COUNTER]);
}

static uint64_t hash_state(const greg_t* registers) {
  const uintptr_t* stack = (const uintptr_t*)registers[STACK];
  uint64_t hash = hash_registers(0, registers);
  for (int i = -WORDS_BELOW; i < WORDS_ABOVE; i++) hash = mix(hash, stack[i]);
  return hash;
}

void start_watching(greg_t* registers) {
  if (!channel->setup.watch_loops) stop_for_good(HG_STOP_INTERRUPTED, 0, "");
  interrupted = 1;
  registers[REG_EFL] |= SINGLE_STEP;
}

void watch_step(greg_t* registers) {
  registers[REG_EFL] |= SINGLE_STEP; /* the code may have restored flags that it saved earlier */
  const uintptr_t stack = (uintptr_t)registers[STACK];
  const uintptr_t address = (uintptr_t)registers[COUNTER];
  /*
   * Once the loop is known to be endless, stops at its top, so that the same line is reported wherever the
   * interruption happened.
   */
  if (watch.is_endless && stack == watch.top_stack && address == watch.top_address)
    stop_for_good(HG_STOP_ENDLESS, 0, "");
  if (++watch.steps == (watch.is_endless ? 2 * MAX_STEPS : MAX_STEPS))
    stop_for_good(HG_STOP_INTERRUPTED, 0, "");
  if (watch.steps == SETTLING_STEPS) {
    watch.start = hash_state(registers);
    watch.start_address = registers[COUNTER];
  }
  if (watch.steps <= SETTLING_STEPS) return;

  if (stack > watch.top_stack || (stack == watch.top_stack && address < watch.top_address)) {
    watch.top_stack = stack;
    watch.top_address = address;
  }
  watch.way = hash_registers(watch.way, registers);
  if (registers[COUNTER] == watch.start_address && hash_state(registers) == watch.start) {
    if (watch.way == watch.last_way) watch.is_endless = 1;
    watch.last_way = watch.way;
    watch.way = 0;
  }
}
