/* Catches every way in which a plugin stops early, and notes where in its code that was. */
#include <assert.h>
#include <errno.h>
#include <link.h>
#include <linux/seccomp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <unwind.h>

#include "grader/protocol/counters.h"
#include "grader/untrusted/guest/runner/runner.h"

#ifdef __x86_64__
enum { RESULT = REG_RAX, ARG0 = REG_RDI, ARG1 = REG_RSI, ARG2 = REG_RDX, STACK = REG_RSP, COUNTER = REG_RIP };
enum { CALL_FSTATAT = SYS_newfstatat, CALL_FSTAT = SYS_fstat };
#else
enum { RESULT = REG_EAX, ARG0 = REG_EBX, ARG1 = REG_ECX, ARG2 = REG_EDX, STACK = REG_ESP, COUNTER = REG_EIP };
enum { CALL_FSTATAT = SYS_fstatat64, CALL_FSTAT = SYS_fstat64 };
#endif

enum { EMULATORS_TGKILL = HG_EMULATORS_CALL | 234 };

static int plugin_mapped;

int find_in_plugin(void* address, struct dl_find_object* found) {
  return _dl_find_object(address, found) == 0 && strcmp(found->dlfo_link_map->l_name, "/plugin.so") == 0;
}

static _Unwind_Reason_Code note_frame(struct _Unwind_Context* context, void* depth) {
  int exact = 0; /* if 0, the address is a return address, just past the call */
  const uintptr_t address = _Unwind_GetIPInfo(context, &exact) - (exact ? 0 : 1);
  struct hg_stop* stop = &channel->stop;
  struct dl_find_object found;
  if (find_in_plugin((void*)address, &found)) {
    stop->frames[stop->frame_count++ % HG_MAX_FRAMES] = address - found.dlfo_link_map->l_addr;
  }
  return stop->frame_count < HG_MAX_FRAMES && ++*(int*)depth < 2 * HG_MAX_FRAMES ? _URC_NO_REASON
                                                                                 : _URC_END_OF_STACK;
}

void note_frames(void) {
  int depth = 0;
  channel->stop.frame_count = 0;
  _Unwind_Backtrace(note_frame, &depth);
}

/*
 * Tells the judge why the plugin stopped, and exits. The reason is written first, because walking the stack
 * and flushing output can crash if the plugin has corrupted memory.
 */
_Noreturn void stop_for_good(enum hg_stop_kind kind, int number, const char* text) {
  static volatile sig_atomic_t stopping;
  if (kind == HG_STOP_EXIT || kind == HG_STOP_ASSERTION || (kind == HG_STOP_SIGNAL && number == SIGABRT))
    escape_if_allowed();
  if (!stopping) {
    stopping = 1;
    channel->stop.kind = kind;
    channel->stop.number = number;
    strncpy(channel->stop.text, text, sizeof channel->stop.text - 1);
    if (!is_throwing) note_frames();
    fflush_unlocked(stdout);
  }
  _exit(1);
}

void install_filter(struct sock_filter* filter, uint32_t length) {
  const struct sock_fprog program = {(unsigned short)length, filter};
  require(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, &program) == 0, "installing the seccomp filter");
}

/*
 * Answers the dynamic loader's system calls in place of the kernel, so that no filter has to allow a call
 * that takes a path. The loader closes the file once it is mapped, before relocations and constructors. That
 * is the last moment before the plugin's code can run, so the strict filter is installed then.
 */
static int answer_loader(int call, greg_t* registers) {
  switch (call) {
    case SYS_openat:
      registers[RESULT] = HG_PLUGIN_FD;
      return 1;
    case SYS_statx:
      registers[RESULT] = -ENOSYS;
      return 1;
    case CALL_FSTATAT:
      registers[RESULT] = syscall(CALL_FSTAT, HG_PLUGIN_FD, registers[ARG2]);
      return 1;
    case SYS_close:
      install_filter(channel->setup.plugin_filter, channel->setup.plugin_filter_length);
      plugin_mapped = 1;
      registers[RESULT] = 0;
      return 1;
    default:
      return 0;
  }
}

/* Makes a signal handler realign the stack, which qemu-x86_64 before version 8 leaves misaligned. */
#define HANDLER __attribute__((force_align_arg_pointer)) static void

HANDLER on_forbidden_call(int signal, siginfo_t* info, void* context) {
  (void)signal;
  greg_t* registers = ((ucontext_t*)context)->uc_mcontext.gregs;
  if (!plugin_mapped && answer_loader(info->si_syscall, registers)) return;
  const int is_tgkill = info->si_syscall == SYS_tgkill || info->si_syscall == EMULATORS_TGKILL;
  if (is_tgkill && registers[ARG0] == getpid()) { /* raise or abort */
    stop_for_good(HG_STOP_SIGNAL, (int)registers[ARG2], "");
  }
  /*
   * Reports a forbidden call during a panic or exception as an abort. On its way to abort, Rust looks for
   * files with which to print a backtrace.
   */
  if (is_throwing) stop_for_good(HG_STOP_SIGNAL, SIGABRT, "");
  /*
   * Under an emulator, reports the call as brk if its result is the current break. The emulator implements
   * brk with mmap, which hides the call's number, but only brk answers a failure with the old break.
   */
  const int is_brk = channel->setup.emulated && registers[RESULT] == (greg_t)sbrk(0);
  stop_for_good(HG_STOP_SYSCALL, is_brk ? SYS_brk : info->si_syscall, "");
}

static uintptr_t stack_top;

HANDLER on_signal(int signal, siginfo_t* info, void* context) {
  greg_t* registers = ((ucontext_t*)context)->uc_mcontext.gregs;
  if (signal == SIGALRM) return start_watching(registers);
  if (signal == SIGTRAP && interrupted) return watch_step(registers);
  const greg_t counted = (greg_t)counted_entry((void*)registers[COUNTER]);
  if (signal == SIGSEGV && counted != registers[COUNTER]) {
    registers[COUNTER] = counted;
    return;
  }

  const char* instruction = (const char*)registers[COUNTER];
  if (signal == SIGILL && strncmp(instruction, HG_UNCHARGED_TRAP, strlen(HG_UNCHARGED_TRAP)) == 0)
    stop_for_good(HG_STOP_UNCHARGED, 0, demangled(instruction + strlen(HG_UNCHARGED_TRAP)));
  if (signal == SIGSEGV && channel->stop.kind == HG_RUNNING) explain_guarded_fault(info->si_addr);
  const uintptr_t address = (uintptr_t)info->si_addr;
  const uintptr_t stack = (uintptr_t)registers[STACK];
  /*
   * Takes a fault near the stack pointer to be a stack overflow. An address above the stack's top does not
   * count: in 32-bit code, a small negative offset from NULL lies just above the stack.
   */
  const int in_frame = address < stack_top && (address - stack < 65536 || stack_top - stack < 1U << 28);
  const int near_stack = address < stack ? stack - address <= 4096 : in_frame;
  if (channel->stop.kind == HG_RUNNING) {
    /* The kernel reports no fault address if the address is not canonical. */
    channel->stop.address = info->si_code == SI_KERNEL ? UINT64_MAX : address;
  }
  stop_for_good(signal == SIGSEGV && near_stack ? HG_STOP_STACK_OVERFLOW : HG_STOP_SIGNAL, signal, "");
}

#ifdef __x86_64__
static int catch_signal(int signal, void (*handler)(int, siginfo_t*, void*)) {
  const struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  return sigaction(signal, &action, NULL) == 0;
}
#else
/*
 * libc would return from a handler through the vDSO, where qemu 10 misleads the unwinder. These instructions
 * are used instead: they have no unwind table, so the unwinder recognises them by their bytes.
 */
__asm__(".pushsection .text\nnop\nreturn_from_handler: movl $173, %eax\nint $0x80\n.popsection");
__attribute__((visibility("hidden"))) void return_from_handler(void);

static int catch_signal(int signal, void (*handler)(int, siginfo_t*, void*)) {
  enum { HAS_RESTORER = 0x04000000 };
  const struct {
    void (*handler)(int, siginfo_t*, void*);
    unsigned long flags;
    void (*restorer)(void);
    uint32_t mask[2];
  } action = {handler, SA_SIGINFO | SA_ONSTACK | HAS_RESTORER, return_from_handler, {0}};
  return syscall(SYS_rt_sigaction, signal, &action, NULL, sizeof action.mask) == 0;
}
#endif

void install_traps(void) {
  static char handler_stack[49152];
  stack_top = (uintptr_t)__builtin_frame_address(0);
  const stack_t stack = {.ss_sp = handler_stack, .ss_size = sizeof handler_stack};
  require(sigaltstack(&stack, NULL) == 0, "setting the signal stack");

  /* SIGALRM is how the judge asks where a plugin is stuck. */
  static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGALRM};
  for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) catch_signal(fatal[i], on_signal);
  require(catch_signal(SIGSYS, on_forbidden_call), "catching SIGSYS");
  signal(SIGXFSZ, SIG_IGN); /* output past the limit is dropped */
}

/* The functions below replace libc's, whose own system calls would hide the real cause of the stop. */

INTERPOSED void exit(int status) {
  stop_for_good(HG_STOP_EXIT, status, "");
}

// NOLINTBEGIN(bugprone-reserved-identifier): these are libc's names
INTERPOSED void __assert_fail(const char* assertion, const char* file, unsigned line, const char* function) {
  (void)function;
  /* During a bad free, print the message as libc would. At other times the report gives it. */
  if (is_escape_allowed()) printf("%s:%u: assertion failed: %s\n", file, line, assertion);
  stop_for_good(HG_STOP_ASSERTION, 0, assertion);
}

INTERPOSED _Noreturn void __stack_chk_fail(void) {
  stop_for_good(HG_STOP_ASSERTION, 0, "the stack is intact");
}
// NOLINTEND(bugprone-reserved-identifier)
