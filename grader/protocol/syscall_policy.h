/*
 * The system calls that a runner may make. Any other call raises SIGSYS, which the runner turns into a
 * report that names the call and the line. core/sandbox/syscall_filter.cpp builds the runner's and the
 * emulator's filters from this table.
 *
 * Calls are given by libseccomp's names, and libseccomp skips those that an architecture lacks.
 */
#ifndef HEAPGRADE_SYSCALL_POLICY_H
#define HEAPGRADE_SYSCALL_POLICY_H

#include <errno.h>
#include <linux/futex.h>
#include <linux/seccomp.h>
#include <seccomp.h>
#include <sys/mman.h>

#include "grader/protocol/channel.h"

/*
 * Says when a rule applies: while the plugin is being loaded, afterwards, or both. The seccomp filter for
 * loading stays in force under the later filter, so it must allow everything that the later one does.
 */
enum { HG_WHILE_LOADING = 1, HG_ONCE_LOADED = 2, HG_ALWAYS = 3 };

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order in which a rule reads
struct hg_call_rule {
  const char* call;
  int when;
  /* If there are `values`, the rule holds only where this argument has one of them. */
  unsigned argument;
  unsigned value_count;
  uint64_t values[3];
  int error; /* if not 0, the call fails with this and does nothing */
};

#define HG_STREAMS 0, 3, {0, 1, 2}

static const struct hg_call_rule hg_runner_calls[] = {
    {"write", HG_ALWAYS, 0, 3, {1, 2, HG_BELL_FD}},
    {"writev", HG_ALWAYS, 0, 3, {1, 2, HG_BELL_FD}},
    {"read", HG_ALWAYS, 0, 2, {0, HG_BELL_FD}},
    {"exit", HG_ALWAYS},
    {"exit_group", HG_ALWAYS},
    {"rt_sigreturn", HG_ALWAYS},
    {"sigreturn", HG_ALWAYS},
    {"rt_sigprocmask", HG_ALWAYS},
    {"getpid", HG_ALWAYS},
    {"gettid", HG_ALWAYS},
    {"clock_gettime", HG_ALWAYS},
    {"clock_gettime64", HG_ALWAYS},
    {"gettimeofday", HG_ALWAYS},
    {"time", HG_ALWAYS},
    {"futex", HG_ALWAYS, 1, 1, {FUTEX_WAKE_PRIVATE}}, /* every pthread_once ends with this call */
    {"munmap", HG_ALWAYS},                            /* the loader calls this when it rejects a plugin */
    {"sysinfo", HG_ALWAYS},                           /* qsort calls this */

    /* stdio queries its descriptors with these calls, and copes when they fail. */
    {"ioctl", HG_ALWAYS, HG_STREAMS, ENOTTY},
    {"lseek", HG_ALWAYS, HG_STREAMS, ENOTTY},
    {"_llseek", HG_ALWAYS, HG_STREAMS, ENOTTY},
    {"fstat", HG_ALWAYS, HG_STREAMS, ENOTTY},
    {"fstat64", HG_ALWAYS, HG_STREAMS, ENOTTY},
    {"newfstatat", HG_ALWAYS, HG_STREAMS, ENOTTY},
    {"fstatat64", HG_ALWAYS, HG_STREAMS, ENOTTY},
    {"statx", HG_ALWAYS, HG_STREAMS, ENOTTY},

    {"read", HG_WHILE_LOADING, 0, 1, {HG_PLUGIN_FD}},
    {"pread64", HG_WHILE_LOADING, 0, 1, {HG_PLUGIN_FD}},
    {"fstat", HG_WHILE_LOADING, 0, 1, {HG_PLUGIN_FD}},
    {"fstat64", HG_WHILE_LOADING, 0, 1, {HG_PLUGIN_FD}},
    {"mmap", HG_WHILE_LOADING},
    {"mmap2", HG_WHILE_LOADING},
    {"mprotect", HG_WHILE_LOADING},
    {"seccomp", HG_WHILE_LOADING, 0, 1, {SECCOMP_SET_MODE_FILTER}},

    {"mprotect", HG_ONCE_LOADED, 2, 1, {PROT_READ}}, /* the loader's last step */
};

/* Adds the rules that hold at `when`. Returns 0, or libseccomp's error. */
static inline int hg_add_runner_calls(scmp_filter_ctx filter, int when) {
  int result = 0;
  for (size_t i = 0; i < sizeof hg_runner_calls / sizeof *hg_runner_calls && result == 0; i++) {
    const struct hg_call_rule* rule = &hg_runner_calls[i];
    if ((rule->when & when) == 0) continue;
    const uint32_t action = rule->error != 0 ? SCMP_ACT_ERRNO(rule->error) : SCMP_ACT_ALLOW;
    const int call = seccomp_syscall_resolve_name(rule->call);
    if (rule->value_count == 0) result = seccomp_rule_add(filter, action, call, 0);
    for (unsigned n = 0; n < rule->value_count && result == 0; n++) {
      const struct scmp_arg_cmp equal = {rule->argument, SCMP_CMP_EQ, rule->values[n], 0};
      result = seccomp_rule_add_array(filter, action, call, 1, &equal);
    }
  }
  return result;
}

#endif
