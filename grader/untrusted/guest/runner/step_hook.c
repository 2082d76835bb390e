/*
 * Defines the hook that a prebuilt plugin calls to log each load, store, call, return and basic block, once
 * grader/untrusted/translate has rewritten it for logging. The call comes between two of the plugin's own
 * instructions, so the hook must preserve every register.
 */
#include "grader/protocol/counters.h"
#include "grader/untrusted/guest/runner/runner.h"

/* The layout of the stack after the assembly below has saved the registers that C code may change. */
struct saved_state {
#ifdef __x86_64__
  uintptr_t r11, r10, r9, r8;
#endif
  uintptr_t di, si, dx, cx, ax, bp, flags, return_address;
  uintptr_t step, code; /* what the plugin pushed */
};

/*
 * A compiler may join the stores of two links into one instruction, whose value is too wide for the log. So
 * an access of up to WIDEST_JOINED bytes is logged one word at a time.
 */
enum { WORD = sizeof(void*), WIDEST_JOINED = 32 };

static void note_words(enum hg_event_kind kind, const char* address, size_t size) {
  const size_t step = size > sizeof(uint64_t) && size <= WIDEST_JOINED && size % WORD == 0 ? WORD : size;
  settle_stores();
  for (size_t at = 0; at < size; at += step) note_part_of_access(kind, NULL, address + at, step);
}

__attribute__((used)) static void log_step(const struct saved_state* state) {
  set_place_in_log((uint32_t)state->code);
  const size_t size = state->step >> HG_STEP_SIZE_SHIFT;
  const size_t string_size = (state->step & HG_STEP_REPEATS) != 0 ? size * state->cx : size;
  switch (state->step % HG_STEP_REPEATS) {
    case HG_STEP_BLOCK:
      return note_step(HG_BRANCH, NULL, 0);
    case HG_STEP_CALL:
      return note_step(HG_ENTER, NULL, 0);
    case HG_STEP_RETURN:
      return note_step(HG_LEAVE, NULL, 0);
    case HG_STEP_LOAD:
      return note_words(HG_LOAD, (const char*)state->ax, size);
    case HG_STEP_STORE:
      return note_words(HG_STORE, (const char*)state->ax, size);
    case HG_STEP_COPY:
      note_access(HG_LOAD, NULL, (const char*)state->si, string_size);
      return note_access(HG_STORE, NULL, (const char*)state->di, string_size);
    default:
      return note_access(HG_FILL, NULL, (const char*)state->di, string_size);
  }
}

__attribute__((visibility("hidden"))) void step_hook(void);

#ifdef __x86_64__
__asm__(
    ".pushsection .text\n"
    "step_hook:\n"
    "  pushfq\n"
    "  .irp name, rbp, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11\n  push %\\name\n  .endr\n"
    "  mov %rsp, %rbp\n"
    "  sub $512, %rsp\n"
    "  and $-16, %rsp\n"
    "  fxsave (%rsp)\n"
    "  cld\n"
    "  mov %rbp, %rdi\n"
    "  call log_step\n"
    "  fxrstor (%rsp)\n"
    "  mov %rbp, %rsp\n"
    "  .irp name, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax, rbp\n  pop %\\name\n  .endr\n"
    "  popfq\n"
    "  ret $16\n"
    ".popsection");
#else
__asm__(
    ".pushsection .text\n"
    "step_hook:\n"
    "  pushfl\n"
    "  .irp name, ebp, eax, ecx, edx, esi, edi\n  push %\\name\n  .endr\n"
    "  mov %esp, %ebp\n"
    "  sub $528, %esp\n"
    "  and $-16, %esp\n"
    "  fxsave 16(%esp)\n"
    "  cld\n"
    "  mov %ebp, (%esp)\n"
    "  call log_step\n"
    "  fxrstor 16(%esp)\n"
    "  mov %ebp, %esp\n"
    "  .irp name, edi, esi, edx, ecx, eax, ebp\n  pop %\\name\n  .endr\n"
    "  popfl\n"
    "  ret $8\n"
    ".popsection");
#endif

void offer_step_hook(void) {
#ifdef __x86_64__
  __asm__ volatile("movq %0, %%gs:%c1" : : "r"(step_hook), "i"(HG_METER_STEP_HOOK));
#else
  __asm__ volatile("movl %0, %%fs:%c1" : : "r"(step_hook), "i"(HG_METER_STEP_HOOK));
#endif
}
