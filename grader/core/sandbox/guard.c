/*
 * heapgrade-guard EMULATOR ARGUMENT...: becomes qemu, to run a runner that the kernel cannot run.
 *
 * The emulator ignores its guest's seccomp filters, and may be static, so that nothing can be loaded into it.
 * Its whole process therefore gets one filter, from the start. It allows what a loaded plugin may do, and
 * what the emulator needs for itself, so nothing rests on the emulator being free of holes. Any other call is
 * referred to a second process, which traces the first. The call fails unless that tracer allows it.
 *
 *   STARTING  Only our own code has run. Every call is let through.
 *   LOADING   The dynamic loader maps the plugin. It is answered as in untrusted/guest/runner/traps.c.
 *   RUNNING   No call is let through. Each is followed by SIGSYS, as on a real kernel.
 */
#include <errno.h>
#include <linux/audit.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

#include "grader/protocol/channel.h"

enum { SYSCALL_STOP = SIGTRAP | 0x80 };

static struct hg_channel* channel;
static struct hg_setup setup; /* copied before any guest code has run */
static pid_t emulator;
static enum { STARTING, LOADING, RUNNING } stage;
static int refused; /* the first refused call, numbered as the judge expects */

static void require(int succeeded, const char* step) {
  if (succeeded) return;
  dprintf(STDERR_FILENO, "confining the emulator: %s: %m", step);
  _exit(127);
}

/*
 * Interprets a BPF filter, supporting only the instructions that libseccomp writes for our filters. Any
 * other instruction counts as a refusal.
 */
static int is_allowed(const struct sock_filter* step, const struct user_regs_struct* call) {
  const struct seccomp_data data = {(int)call->orig_rax,
                                    AUDIT_ARCH_X86_64,
                                    0,
                                    {call->rdi, call->rsi, call->rdx, call->r10, call->r8, call->r9}};
  for (uint32_t value = 0;; step++) {
    switch (step->code) {
      case BPF_LD | BPF_W | BPF_ABS:
        memcpy(&value, (const char*)&data + step->k, sizeof value);
        break;
      case BPF_JMP | BPF_JA:
        step += step->k;
        break;
      case BPF_JMP | BPF_JEQ | BPF_K:
        step += value == step->k ? step->jt : step->jf;
        break;
      case BPF_JMP | BPF_JGE | BPF_K:
        step += value >= step->k ? step->jt : step->jf;
        break;
      default:
        return step->code == (BPF_RET | BPF_K) && step->k == SECCOMP_RET_ALLOW;
    }
  }
}

/* Skips the system call, and makes it appear to have returned `result`. */
static void answer(struct user_regs_struct* call, long result) {
  call->orig_rax = (unsigned long long)-1;
  call->rax = (unsigned long long)result;
  require(ptrace(PTRACE_SETREGS, emulator, NULL, call) == 0, "answering a call");
}

static void refuse(struct user_regs_struct* call) {
  const int number = HG_EMULATORS_CALL | (uint16_t)call->orig_rax;
  if (refused == 0) refused = number;
  answer(call, -EPERM);
  /*
   * Puts the refused call's number in two fields that qemu passes on to the program that it runs. They lie
   * where 32-bit and 64-bit programs look for si_syscall.
   */
  siginfo_t info = {.si_signo = SIGSYS, .si_code = SI_QUEUE};
  info.si_uid = (uid_t)number;
  info.si_value.sival_int = number;
  syscall(SYS_rt_tgsigqueueinfo, emulator, emulator, SIGSYS, &info);
}

/*
 * Recognises the mmap with which the emulator unmaps a 32-bit guest's memory. The emulator copes if it
 * fails, and the guest has done nothing wrong.
 */
static int is_unmapping(const struct user_regs_struct* call) {
  const unsigned long long flags = MAP_FIXED | MAP_NORESERVE;
  return call->orig_rax == SYS_mmap && call->rdx == PROT_NONE && (call->r10 & flags) == flags;
}

static void decide(struct user_regs_struct* call) {
  const int closes = call->orig_rax == SYS_close;
  if (stage == STARTING) {
    if (!closes || call->rdi != HG_GUARD_SIGN) return;
    stage = LOADING;
    answer(call, 0);
  } else if (stage == LOADING && closes) {
    stage = RUNNING;
    answer(call, 0);
  } else if (stage == LOADING && call->orig_rax == SYS_openat) {
    answer(call, HG_PLUGIN_FD);
  } else if (stage == RUNNING && is_unmapping(call)) {
    answer(call, -EPERM);
  } else if (stage == RUNNING || !is_allowed(setup.loading_filter, call)) {
    refuse(call);
  }
}

/*
 * Ends an emulated runner that has survived the SIGSYS for a forbidden call, the next time that it reads or
 * writes its socket to the judge (the bell).
 */
static void end_at_the_bell(struct user_regs_struct* call) {
  if ((call->orig_rax != SYS_read && call->orig_rax != SYS_write) || call->rdi != HG_BELL_FD) return;
  channel->stop = (struct hg_stop){.kind = HG_STOP_SYSCALL, .number = refused};
  call->orig_rax = SYS_exit_group;
  require(ptrace(PTRACE_SETREGS, emulator, NULL, call) == 0, "ending the guest");
}

/*
 * Traces the emulator, and decides each system call that the seccomp filter refers to us. However this
 * process ends, the kernel ends the emulator with it.
 */
static void watch(void) {
  for (int status; waitpid(emulator, &status, __WALL) == emulator && WIFSTOPPED(status);) {
    const int event = status >> 16;
    const int signal = WSTOPSIG(status);
    /*
     * Detaches as the emulator starts to exit, since gVisor does not report the exit of a traced process that
     * has threads.
     */
    if (event == PTRACE_EVENT_EXIT) {
      ptrace(PTRACE_DETACH, emulator, NULL, NULL);
      return;
    }
    if (event == PTRACE_EVENT_STOP && signal != SIGTRAP) {
      ptrace(PTRACE_LISTEN, emulator, NULL, NULL);
      continue;
    }
    const int is_call = event == PTRACE_EVENT_SECCOMP || signal == SYSCALL_STOP;
    struct user_regs_struct call;
    if (is_call && ptrace(PTRACE_GETREGS, emulator, NULL, &call) != 0) return;
    if (is_call) (signal == SYSCALL_STOP ? end_at_the_bell : decide)(&call);
    ptrace(refused != 0 ? PTRACE_SYSCALL : PTRACE_CONT, emulator, NULL,
           is_call || event != 0 ? 0L : (long)signal);
  }
}

static _Noreturn void become_tracer(int socket) {
  char go = 0;
  channel = mmap(NULL, sizeof *channel, PROT_READ | PROT_WRITE, MAP_SHARED, HG_CHANNEL_FD, 0);
  require(channel != MAP_FAILED && read(socket, &go, 1) == 1, "starting its tracer");
  const long options = PTRACE_O_TRACESECCOMP | PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEEXIT | PTRACE_O_EXITKILL;
  require(ptrace(PTRACE_SEIZE, emulator, NULL, options) == 0, "ptrace must be allowed");
  require(write(socket, &go, 1) == 1, "starting its tracer");
  for (int fd = 0; fd <= HG_LIBRARIES_FD; fd++) close(fd);
  watch();
  _exit(0);
}

int main(int argc, char** argv) {
  require(argc > 1 && pread(HG_CHANNEL_FD, &setup, sizeof setup, 0) == sizeof setup, "reading the channel");
  int ends[2];
  require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0, "making a socket pair");
  emulator = getpid();
  /*
   * Starts the tracer as a sibling (CLONE_PARENT), so that the judge reaps it. This process goes on to become
   * the emulator, and so keeps the process id whose time the judge measures.
   */
  const long tracer = syscall(SYS_clone, CLONE_PARENT | SIGCHLD, NULL, NULL, NULL, NULL);
  require(tracer >= 0, "starting its tracer");
  close(ends[tracer == 0 ? 0 : 1]);
  if (tracer == 0) become_tracer(ends[1]);

  prctl(PR_SET_PTRACER, tracer, 0, 0, 0); /* needed only under Yama */
  char go = 0;
  /* Waits for the tracer to attach. If that fails, the tracer has already printed the reason. */
  if (write(ends[0], &go, 1) != 1 || read(ends[0], &go, 1) != 1) return 127;
  const struct sock_fprog filter = {(unsigned short)setup.plugin_filter_length, setup.plugin_filter};
  require(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter, 0, 0) == 0, "installing its filter");
  execve(argv[1], argv + 1, environ);
  require(0, argv[1]);
}
