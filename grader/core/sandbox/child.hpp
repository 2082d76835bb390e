// Starts a confined process, and guarantees its end.
//
// The parent prepares everything that can fail in interesting ways (the Landlock ruleset, the filter, the
// descriptors), then spawns heapgrade-confine, which applies in order: resource limits, an unprivileged
// user, no capabilities, no_new_privs, death with the parent, Landlock, seccomp, exec. The child leads a
// process group of its own, and the filters do not let anything leave it, so one signal ends all of it.
//
// The rest of this folder builds on Child. ToolSandbox runs compilers and helper programs, and ask_unpacker
// parses uploads in one. landlock.hpp and syscall_filter.hpp build the restrictions.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "grader/base/descriptor.hpp"
#include "grader/core/sandbox/confine_plan.h"
#include "grader/core/sandbox/syscall_filter.hpp"

namespace heapgrade {

// Returns the user that children run as if we are root, and otherwise nothing.
std::optional<uid_t> unprivileged_user();

struct Confinement {
  // If arguments[0] is not an absolute path, `program` is run under that name.
  std::vector<std::string> arguments;
  std::filesystem::path program;
  std::vector<std::string> environment;
  std::filesystem::path folder = "/";
  std::optional<uid_t> user = unprivileged_user();
  std::optional<int> input;  // the child's descriptor 0, which is otherwise /dev/null
  // These descriptors become the child's 1, 2, and so on. The child inherits no others.
  std::vector<int> descriptors;
  std::vector<confine_limit> limits;
  Descriptor landlock;
  SyscallFilter filter;
};

struct ExitStatus {
  int code = 0;
  int signal = 0;
};

class Child {
 public:
  // Throws if any part of the confinement cannot be applied.
  explicit Child(const Confinement& confinement);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() { finish(); }

  // Returns the processor time used so far, as the kernel counts it.
  std::chrono::nanoseconds cpu_time() const;
  // Returns whether the child waits for something other than a processor or a disk, or false if unknown.
  bool is_asleep() const;
  // Returns the memory that the child has touched and still has mapped, or 0 if the kernel does not say.
  uint64_t resident_bytes() const;
  void send_signal(int signal) const;
  // Waits up to `patience` for the child to end by itself, then calls `finish`.
  ExitStatus wait(std::chrono::milliseconds patience);
  // Kills whatever is left of the child's group, and reaps the child.
  ExitStatus finish() noexcept;

 private:
  std::string status_field(size_t index) const;

  pid_t pid_ = 0;
  clockid_t clock_{};
  // This file is opened early, because /proc with hidepid hides the child once it is no longer dumpable.
  Descriptor status_file_;
  std::optional<ExitStatus> status_;
  std::chrono::nanoseconds final_cpu_time_{};
};

}  // namespace heapgrade
