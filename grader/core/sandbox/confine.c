/*
 * heapgrade-confine: confines itself, then becomes the program that it was given.
 *
 * Little is safe between fork and exec in a threaded server, so heapgrade starts this program with
 * posix_spawn and the work happens here, in a fresh process. Any step that fails ends it before the
 * program starts, and is reported on a pipe of its own, so that our failure is never taken for the program's.
 */
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/capability.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "grader/core/sandbox/confine_plan.h"

static void require(int succeeded, const char* step) {
  if (succeeded) return;
  dprintf(CONFINE_ERROR_FD, "%s: %m", step);
  _exit(127);
}

static void apply_limits(const struct confine_plan* plan) {
  for (uint32_t i = 0; i < plan->limit_count; i++) {
    struct rlimit limit;
    require(getrlimit(plan->limits[i].resource, &limit) == 0, "reading a resource limit");
    if (plan->limits[i].value < limit.rlim_max) limit.rlim_max = plan->limits[i].value;
    limit.rlim_cur = limit.rlim_max;
    require(setrlimit(plan->limits[i].resource, &limit) == 0, "setting a resource limit");
  }
}

/*
 * Detaches from the controlling terminal. A new session would do that too, but the scheduler would then
 * give the process its own share of the processor, whatever its niceness.
 */
static void leave_terminal(void) {
  const int terminal = open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (terminal < 0) return;
  require(ioctl(terminal, TIOCNOTTY) == 0, "leaving the terminal");
  close(terminal);
}

static void drop_privileges(const struct confine_plan* plan) {
  if (plan->user != 0) {
    require(setgroups(0, NULL) == 0, "dropping groups");
    require(setresgid(plan->user, plan->user, plan->user) == 0, "changing to the unprivileged group");
    require(setresuid(plan->user, plan->user, plan->user) == 0, "changing to the unprivileged user");
  }
  struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
  struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {{0}};
  require(syscall(SYS_capset, &header, none) == 0, "dropping capabilities");
  require(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0, "setting no_new_privs");
}

/* A change of user clears the parent-death signal, so this step must follow drop_privileges. */
static void die_with_parent(const struct confine_plan* plan) {
  require(prctl(PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0) == 0, "setting the parent-death signal");
  require(getppid() == plan->parent, "finding the parent");
}

int main(int argc, char** argv) {
  static struct confine_plan plan;
  require(argc > 1 && read(CONFINE_PLAN_FD, &plan, sizeof plan) == sizeof plan, "reading the plan");
  for (int fd = CONFINE_PLAN_FD; fd < CONFINE_FD_COUNT; fd++) fcntl(fd, F_SETFD, FD_CLOEXEC);

  /* Fixed addresses make a stray pointer behave the same on every run. A container may refuse this call. */
  personality(ADDR_NO_RANDOMIZE);

  leave_terminal();
  apply_limits(&plan);
  drop_privileges(&plan);
  die_with_parent(&plan);
  if (plan.use_landlock) {
    require(syscall(SYS_landlock_restrict_self, CONFINE_LANDLOCK_FD, 0) == 0, "entering the Landlock domain");
  }
  if (plan.filter_length != 0) {
    const struct sock_fprog filter = {(unsigned short)plan.filter_length, plan.filter};
    require(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter, 0, 0) == 0, "installing the seccomp filter");
  }

  /*
   * A compiler is run by path, since it finds its parts from that path. A runner is run by descriptor,
   * since it may lie in a folder that the new user cannot read.
   */
  if (argv[1][0] == '/') {
    execve(argv[1], argv + 1, environ);
  } else {
    fexecve(CONFINE_PROGRAM_FD, argv + 1, environ);
  }
  require(0, argv[1]);
}
