#include "grader/tools/record_trace.hpp"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <boost/unordered/unordered_flat_map.hpp>
#include <csignal>
#include <span>

#include "grader/base/descriptor.hpp"
#include "grader/base/error.hpp"
#include "grader/base/files.hpp"
#include "grader/base/text.hpp"
#include "grader/protocol/recorder_events.h"

namespace heapgrade::tools {
namespace {

// Returns the environment with variables that name the recording library and its log. Both are named by a
// descriptor's path under /proc, because LD_PRELOAD cannot hold a path with a space.
std::vector<std::string> environment_with(int library, int log) {
  const auto path_of = [](int fd) { return fmt::format("/proc/{}/fd/{}", getpid(), fd); };
  std::vector<std::string> variables{"LD_PRELOAD=" + path_of(library), HG_LOG_VARIABLE "=" + path_of(log)};
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("LD_PRELOAD=")) variables.emplace_back(*variable);
  }
  return variables;
}

// Runs the command and returns its wait status. Ctrl-C ends only the command, so the calls so far are kept.
int run_to_end(std::vector<std::string> command, std::vector<std::string> environment, bool quiet) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (quiet) posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  pid_t pid = 0;
  const int error = posix_spawnp(&pid, command.front().c_str(), &actions, nullptr,
                                 null_terminated(command).data(), null_terminated(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw InputError(
        fmt::format("Cannot run {}: {}.", command.front(), std::generic_category().message(error)));
  const auto previous = std::signal(SIGINT, SIG_IGN);
  int status = 0;
  while (waitpid(pid, &status, 0) < 0 && errno == EINTR) {
  }
  std::signal(SIGINT, previous);
  return status;
}

// Converts the recorded calls to trace operations, leaving out failed requests and frees of blocks from
// before the log began.
std::vector<Op> to_ops(std::span<const hg_recorded_call> events) {
  std::vector<Op> ops;
  boost::unordered_flat_map<uint64_t, uint32_t> id_at;
  uint32_t next_id = 0;
  for (const hg_recorded_call& event : events) {
    const auto old = id_at.find(event.old_address);
    const bool frees = event.kind == HG_EVENT_FREE ||
                       (event.kind == HG_EVENT_REALLOC && event.size == 0 && event.address == 0);
    if (frees ? old == id_at.end() : event.address == 0) continue;
    const bool is_new = old == id_at.end();
    const uint32_t id = is_new ? next_id++ : old->second;
    const OpKind kind = frees                           ? OpKind::free
                        : !is_new                       ? OpKind::reallocate
                        : event.kind == HG_EVENT_CALLOC ? OpKind::calloc
                                                        : OpKind::allocate;
    ops.push_back({event.size & kMaxOpSize, kind, id});
    if (!is_new) id_at.erase(old);
    if (!frees) id_at[event.address] = id;
  }
  return ops;
}

}  // namespace

Trace record_program(std::vector<std::string> command, bool quiet) {
  const SharedMemory memory("log", sizeof(hg_log) + kMaxTraceOps * sizeof(hg_recorded_call));
  auto* log = reinterpret_cast<hg_log*>(memory.data());
  *log = {.parent = static_cast<uint64_t>(getpid()), .capacity = kMaxTraceOps};
  const Descriptor library =
      memory_file("recorder", read_file(helpers_folder() / "heapgrade-recorder.so", size_t{1} << 24));

  Trace trace{.name = command.front()};
  const int status = run_to_end(std::move(command), environment_with(library.get(), memory.fd()), quiet);
  if (log->attached == 0)
    throw InputError(
        trace.name +
        " could not be recorded. It must be a dynamically linked 64-bit program, and not set-user-ID.");
  trace.ops = to_ops(
      {reinterpret_cast<const hg_recorded_call*>(log + 1), std::min<size_t>(log->count, kMaxTraceOps)});
  if (trace.ops.empty())
    throw InputError(trace.name + " made no allocations through malloc, so there is no trace.");
  link_blocks(trace);
  if (log->count > kMaxTraceOps)
    trace.warnings.push_back(
        fmt::format("Only the first {} calls were kept, which is the limit.", kMaxTraceOps));
  if (WIFSIGNALED(status))
    trace.warnings.push_back(fmt::format("The program was ended by signal {}.", WTERMSIG(status)));
  if (WIFEXITED(status) && WEXITSTATUS(status) != 0)
    trace.warnings.push_back(fmt::format("The program exited with status {}.", WEXITSTATUS(status)));
  return trace;
}

}  // namespace heapgrade::tools
