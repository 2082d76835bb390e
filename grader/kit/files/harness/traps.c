/* Catches a crash or an endless loop, and fails the trace for it. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include "driver.h"

enum { TICK_MS = 100, PAGE = 4096 };

static uintptr_t stack_top;

static uint64_t bytes_touched(void) {
  struct rusage usage = {0};
  getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
  return (uint64_t)usage.ru_maxrss;
#else
  return (uint64_t)usage.ru_maxrss * 1024;
#endif
}

/* A call gets twice the grader's time, since this machine may be slower, and more for touching memory. */
static void on_tick(int signal) {
  (void)signal;
  if (!kit_is_in_call) return;
  const uint64_t touched = bytes_touched();
  if (touched / 2 > kit_lab.resident_bytes + (64 << 20))
    kit_fail("out_of_memory", "Your code touched far more than this lab's %" PRIu64 " MiB of memory.",
             kit_lab.resident_bytes >> 20);
  const uint64_t spent_ms = (uint64_t)kit_ticks_in_call++ * TICK_MS;
  if (spent_ms >= 2 * kit_lab.operation_ms + 2 * (touched >> 20))
    kit_fail("timeout",
             "This one operation was stopped after %" PRIu64
             " ms. Look for an endless loop: a cycle in a list, or a block of size 0.",
             spent_ms);
}

static _Noreturn void explain_fault(void* address) {
  const uintptr_t at = (uintptr_t)address;
  const char* libc = kit_setting_of(kit_playing, "libc");
  kit_check_fault(address);
  if (at < stack_top && stack_top - at < kit_lab.stack_bytes + (16 << 20))
    kit_fail("crash", "Your code overflowed its stack. Look for endless recursion or a large local array.");
  const char* hint = "Look for a wrong size or link.";
  if (libc != NULL && strcmp(libc, "checked") == 0)
    hint =
        "On this trace, that is what comes of going past the end of a block from malloc, or of using or "
        "freeing one that has been freed.";
  if (at < PAGE || at > UINTPTR_MAX - PAGE)
    hint = "That is a NULL pointer, or an offset from one, or a pointer that is not an address at all.";
  kit_fail("crash", "Your code crashed with a segmentation fault, at address 0x%" PRIxPTR ". %s", at, hint);
}

static void on_crash(int signal, siginfo_t* info, void* context) {
  (void)context;
  if (signal == SIGABRT) kit_escape_if_allowed();
  kit_result->by_signal = true;
  if (signal == SIGSEGV || signal == SIGBUS) explain_fault(info->si_addr);
  if (signal == SIGFPE) kit_fail("crash", "Your code crashed by dividing by zero.");
  if (signal == SIGABRT) kit_fail("crash", "An assertion failed, or your code called abort.");
  kit_fail("crash",
           "Your code crashed on an illegal instruction. Compilers put one where code is certain to misuse a "
           "NULL pointer.");
}

static void catch_signal(int signal, void (*handler)(int, siginfo_t*, void*)) {
  struct sigaction action = {.sa_flags = SA_SIGINFO | SA_ONSTACK};
  action.sa_sigaction = handler;
  kit_require(sigaction(signal, &action, NULL) == 0, "catching a signal");
}

#ifdef KIT_SANITIZE
// NOLINTBEGIN(bugprone-reserved-identifier): the sanitisers ask for their options by these names
int __asan_report_present(void);

const char* __asan_default_options(void) {
  return "abort_on_error=1:detect_leaks=0:print_legend=0:allocator_may_return_null=1:max_malloc_fill_size=0";
}

const char* __ubsan_default_options(void) {
  return "abort_on_error=1:print_stacktrace=1";
}
// NOLINTEND(bugprone-reserved-identifier)

static void on_abort(int signal, siginfo_t* info, void* context) {
  (void)signal, (void)info, (void)context;
  if (!__asan_report_present()) kit_escape_if_allowed();
  kit_fail(
      "crash",
      "The sanitiser stopped your code, or an assertion did: see above. There, \"use-after-poison\" means "
      "that it touched a payload that is in use, or memory just outside the heap.");
}

/* The sanitiser says more about a bad address than the driver could, and needs a larger stack. */
static void catch_bad_addresses(void) {
  catch_signal(SIGABRT, on_abort);
}
#else
static void catch_bad_addresses(void) {
  static char handler_stack[1 << 17];
  const stack_t stack = {.ss_sp = handler_stack, .ss_size = sizeof handler_stack};
  kit_require(sigaltstack(&stack, NULL) == 0, "setting the signal stack");
  catch_signal(SIGSEGV, on_crash);
  catch_signal(SIGBUS, on_crash);
  struct rlimit limit = {0};
  getrlimit(RLIMIT_STACK, &limit);
  limit.rlim_cur = (rlim_t)kit_lab.stack_bytes;
  setrlimit(RLIMIT_STACK, &limit); /* where this is refused, the stack is only larger than the grader's */
}
#endif

void kit_set_traps(bool is_patient) {
  stack_top = (uintptr_t)__builtin_frame_address(0);
  static const int FATAL[] = {SIGABRT, SIGFPE, SIGILL, SIGTRAP};
  for (size_t i = 0; i < sizeof FATAL / sizeof *FATAL; i++) catch_signal(FATAL[i], on_crash);
  catch_bad_addresses();
  if (is_patient) return;

  /* This timer counts processor time, so it stands still while a debugger waits for you. */
  struct sigaction action = {.sa_flags = SA_RESTART | SA_ONSTACK};
  action.sa_handler = on_tick;
  sigaction(SIGPROF, &action, NULL);
  const struct timeval tick = {.tv_usec = TICK_MS * 1000};
  setitimer(ITIMER_PROF, &(struct itimerval){tick, tick}, NULL);
}
