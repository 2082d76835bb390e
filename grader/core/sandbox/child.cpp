#include "grader/core/sandbox/child.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <ctime>
#include <system_error>
#include <thread>

#include "grader/base/error.hpp"
#include "grader/base/files.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

constexpr uid_t kNobody = 65534;

void require(int error, const std::string& doing) {
  if (error != 0) throw std::system_error(error, std::generic_category(), doing);
}

Descriptor plan_file(const Confinement& confinement) {
  if (confinement.filter.size() > CONFINE_MAX_FILTER || confinement.limits.size() > CONFINE_MAX_LIMITS ||
      confinement.descriptors.size() >= CONFINE_PLAN_FD) {
    throw std::logic_error("the confinement does not fit its plan");
  }
  confine_plan plan{};
  plan.parent = getpid();
  plan.user = confinement.user.value_or(0);
  plan.use_landlock = confinement.landlock ? 1 : 0;
  plan.limit_count = static_cast<uint32_t>(confinement.limits.size());
  plan.filter_length = static_cast<uint32_t>(confinement.filter.size());
  std::ranges::copy(confinement.limits, plan.limits);
  std::ranges::copy(confinement.filter, plan.filter);
  return memory_file("plan", {reinterpret_cast<const char*>(&plan), sizeof plan});
}

class Spawner {
 public:
  Spawner() {
    posix_spawn_file_actions_init(&actions_);
    posix_spawnattr_init(&attributes_);
  }
  Spawner(const Spawner&) = delete;
  Spawner& operator=(const Spawner&) = delete;
  ~Spawner() {
    posix_spawn_file_actions_destroy(&actions_);
    posix_spawnattr_destroy(&attributes_);
  }

  // Gives the child sources[n] as descriptor n, closes the rest, and starts it in `folder`.
  void arrange(const std::vector<int>& sources, const std::filesystem::path& folder) {
    for (int target = 0; target < CONFINE_FD_COUNT; ++target) {
      int source = sources[static_cast<size_t>(target)];
      if (source >= 0 && source < CONFINE_FD_COUNT) {  // move it clear of the numbers being assigned
        moved_.push_back(
            Descriptor::checked(fcntl(source, F_DUPFD_CLOEXEC, CONFINE_FD_COUNT), "copying a descriptor"));
        source = moved_.back().get();
      }
      require(source < 0 ? posix_spawn_file_actions_addclose(&actions_, target)
                         : posix_spawn_file_actions_adddup2(&actions_, source, target),
              "arranging descriptors");
    }
    require(posix_spawn_file_actions_addclosefrom_np(&actions_, CONFINE_FD_COUNT), "arranging descriptors");
    require(posix_spawn_file_actions_addchdir_np(&actions_, folder.c_str()), "choosing a folder");
  }

  pid_t spawn(std::vector<std::string> arguments, std::vector<std::string> environment) {
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes_, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes_, &signals);
    posix_spawnattr_setflags(&attributes_,
                             POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

    const std::string helper = helpers_folder() / "heapgrade-confine";
    arguments.insert(arguments.begin(), "heapgrade-confine");
    pid_t pid = 0;
    require(posix_spawn(&pid, helper.c_str(), &actions_, &attributes_, null_terminated(arguments).data(),
                        null_terminated(environment).data()),
            "starting " + helper);
    return pid;
  }

 private:
  posix_spawn_file_actions_t actions_{};
  posix_spawnattr_t attributes_{};
  std::vector<Descriptor> moved_;
};

pid_t spawn_confined(const Confinement& confinement, Descriptor error_pipe) {
  const Descriptor plan = plan_file(confinement);
  const auto nothing = Descriptor::checked(open("/dev/null", O_RDONLY | O_CLOEXEC), "opening /dev/null");
  Descriptor program;
  if (!confinement.program.empty()) {
    program = Descriptor::checked(open(confinement.program.c_str(), O_PATH | O_CLOEXEC),
                                  "opening " + confinement.program.string());
  }
  std::vector<int> sources(CONFINE_FD_COUNT, -1);
  sources[STDIN_FILENO] = confinement.input.value_or(nothing.get());
  std::ranges::copy(confinement.descriptors, sources.begin() + 1);
  sources[CONFINE_PLAN_FD] = plan.get();
  sources[CONFINE_ERROR_FD] = error_pipe.get();
  sources[CONFINE_PROGRAM_FD] = program.get();
  sources[CONFINE_LANDLOCK_FD] = confinement.landlock.get();

  Spawner spawner;
  spawner.arrange(sources, confinement.folder);
  return spawner.spawn(confinement.arguments, confinement.environment);
}

}  // namespace

std::optional<uid_t> unprivileged_user() {
  return geteuid() == 0 ? std::optional(kNobody) : std::nullopt;
}

Child::Child(const Confinement& confinement) {
  Pipe errors = make_pipe();
  pid_ = spawn_confined(confinement, std::move(errors.writer));
  try {
    const std::string failure = errors.reader.read_up_to(1024);
    if (!failure.empty()) {
      throw std::runtime_error("the sandbox could not start (" + failure + "); run `heapgrade doctor`");
    }
    require(clock_getcpuclockid(pid_, &clock_), "finding a child's clock");
    status_file_ =
        Descriptor(open(("/proc/" + std::to_string(pid_) + "/stat").c_str(), O_RDONLY | O_CLOEXEC));
  } catch (...) {
    finish();
    throw;
  }
}

std::chrono::nanoseconds Child::cpu_time() const {
  if (status_) return final_cpu_time_;
  timespec used{};
  if (clock_gettime(clock_, &used) < 0) throw_errno("reading a child's clock");
  return std::chrono::seconds(used.tv_sec) + std::chrono::nanoseconds(used.tv_nsec);
}

// Returns a field of /proc/PID/stat. Fields are counted from after the name, which may contain any character.
std::string Child::status_field(size_t index) const {
  const bool is_readable = status_file_ && lseek(status_file_.get(), 0, SEEK_SET) == 0;
  const std::string status = is_readable ? status_file_.read_up_to(1024) : "";
  const std::vector<std::string> fields = split_words(status.substr(status.rfind(')') + 1));
  return index < fields.size() ? fields[index] : "";
}

bool Child::is_asleep() const {
  return status_field(0) == "S";
}

uint64_t Child::resident_bytes() const {
  return static_cast<uint64_t>(parse_integer(status_field(21)).value_or(0) * getpagesize());
}

void Child::send_signal(int signal) const {
  if (!status_) kill(pid_, signal);
}

ExitStatus Child::wait(std::chrono::milliseconds patience) {
  std::chrono::microseconds pause(20);
  for (std::chrono::microseconds waited(0); !status_ && waited < patience; waited += pause) {
    siginfo_t ended{};
    if (waitid(P_PID, static_cast<id_t>(pid_), &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid != 0)
      break;
    pause = std::min<std::chrono::microseconds>(pause * 2, std::chrono::milliseconds(10));
    std::this_thread::sleep_for(pause);
  }
  return finish();
}

ExitStatus Child::finish() noexcept {
  if (status_) return *status_;
  kill(-pid_, SIGKILL);  // the child is not yet reaped, so the id is still its own
  int status = 0;
  rusage usage{};
  while (wait4(pid_, &status, 0, &usage) < 0 && errno == EINTR) {
  }
  // Reaps our other children in the group too. Under qemu, heapgrade-guard's tracing process is one.
  while (waitpid(-pid_, nullptr, 0) > 0 || errno == EINTR) {
  }
  final_cpu_time_ = std::chrono::seconds(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                    std::chrono::microseconds(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
  status_ = WIFSIGNALED(status) ? ExitStatus{0, WTERMSIG(status)} : ExitStatus{WEXITSTATUS(status), 0};
  return *status_;
}

}  // namespace heapgrade
