#include "grader/core/sandbox/tool_sandbox.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <boost/algorithm/string/erase.hpp>
#include <csignal>

#include "grader/base/error.hpp"
#include "grader/base/files.hpp"
#include "grader/core/sandbox/child.hpp"
#include "grader/core/sandbox/exported.hpp"
#include "grader/core/sandbox/landlock.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kFolderPrefix = "heapgrade-workshop-";
constexpr std::chrono::milliseconds kTick{50};
// A tool is stopped once the elapsed time reaches this multiple of its processor-time limit. This is only a
// backstop to that limit, and is loose enough that load does not trip it.
constexpr int kWallClockFactor = 12;

std::atomic<bool> relies_on_file_modes = false;

// Returns the user that a new sandbox's tools run as. Without Landlock or bubblewrap, each sandbox gets its
// own user, so that a submission being compiled in one cannot read the reference solution in another.
std::optional<uid_t> user_for_new_sandbox() {
  constexpr uid_t kFirst = 50000;  // above people's accounts, and within a container's 65,536
  static std::atomic<uid_t> made = 0;
  return relies_on_file_modes ? kFirst + made++ % 10000 : unprivileged_user();
}

// Returns what tools may read. Most of /usr is left out, as heapgrade installs its solutions under
// /usr/share.
std::vector<fs::path> toolchain_paths() {
  std::vector<fs::path> paths = system_libraries();
  paths.insert(paths.end(), {"/usr/bin", "/bin", "/usr/include", "/usr/libexec/gcc"});
  return paths;
}

// Wraps a command for a kernel without Landlock. Bubblewrap builds the same view of the files from
// namespaces.
std::vector<std::string> inside_bubblewrap(std::vector<std::string> command, bool is_helper,
                                           const fs::path& folder) {
  const auto bubblewrap = find_tool("bwrap");
  if (!bubblewrap) {
    throw std::runtime_error(
        "this machine has neither Landlock nor bubblewrap, so nothing is graded; run `heapgrade doctor`");
  }
  std::vector<std::string> wrapped{
      *bubblewrap, "--unshare-all", "--die-with-parent", "--seccomp", "3", "--json-status-fd", "4"};
  for (const fs::path& path : toolchain_paths()) wrapped.insert(wrapped.end(), {"--ro-bind-try", path, path});
  if (is_helper)
    wrapped.insert(wrapped.end(), {"--perms", "0555", "--file", "5", command.front().insert(0, "/")});
  wrapped.insert(wrapped.end(), {"--bind", folder, "/work", "--chdir", "/work", "--remount-ro", "/", "--"});
  wrapped.insert(wrapped.end(), command.begin(), command.end());
  return wrapped;
}

// Returns whether bubblewrap got as far as running the command. Only then does its status have "exit-code".
bool has_run(const Descriptor& status_file) {
  lseek(status_file.get(), 0, SEEK_SET);
  return status_file.read_up_to(4096).find("\"exit-code\"") != std::string::npos;
}

// Reads until every process of the tool has closed its output. Returns false if time ran out first.
bool collect_output(const Descriptor& pipe, const ToolLimits& limits, const std::stop_token& stop,
                    std::string& output) {
  const std::chrono::seconds patience = limits.cpu * kWallClockFactor;
  std::array<char, 16384> chunk;
  // The wait is counted in polling ticks, not by the clock, so that suspending the grader cannot use it up.
  for (auto ticks_left = patience / kTick; ticks_left > 0;) {
    if (stop.stop_requested()) throw Cancelled();
    pollfd readable{pipe.get(), POLLIN, 0};
    if (poll(&readable, 1, static_cast<int>(kTick.count())) <= 0) {
      --ticks_left;
      continue;
    }
    const ssize_t count = read(pipe.get(), chunk.data(), chunk.size());
    if (count == 0) return true;
    if (count > 0)
      output.append(chunk.data(), std::min(static_cast<size_t>(count), limits.output_bytes - output.size()));
  }
  return false;
}

}  // namespace

ToolSandbox::ToolSandbox(std::stop_token stop) : user_(user_for_new_sandbox()), stop_(std::move(stop)) {
  std::string pattern = fs::absolute(fs::temp_directory_path()) / (std::string(kFolderPrefix) + "XXXXXX");
  if (mkdtemp(pattern.data()) == nullptr) throw_errno("creating " + pattern);
  folder_ = pattern;
  lock_ = Descriptor(open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!lock_ || flock(lock_.get(), LOCK_EX) < 0 || (user_ && fchown(lock_.get(), *user_, *user_) < 0)) {
    const int error = errno;
    rmdir(folder_.c_str());
    throw std::system_error(error, std::generic_category(), "preparing " + pattern + " for the sandbox");
  }
}

ToolSandbox::~ToolSandbox() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

void ToolSandbox::put(const std::string& name, std::string_view content) const {
  write_new_file(folder_ / name, content);
  if (const auto user = user_) {
    for (fs::path part = name; !part.empty(); part = part.parent_path()) {
      if (lchown((folder_ / part).c_str(), *user, *user) < 0) throw_errno("handing over " + name);
    }
  }
}

std::string ToolSandbox::take(const std::string& name) const {
  const int flags = O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC;
  return Descriptor::checked(openat(lock_.get(), name.c_str(), flags), "reading " + name)
      .read_up_to(ToolLimits().file_bytes);
}

ToolResult ToolSandbox::run(std::vector<std::string> command, const ToolLimits& limits) const {
  const auto tool = command.front().starts_with('/') ? std::optional<fs::path>(command.front())
                                                     : find_tool(command.front());
  if (!tool) throw std::runtime_error(command.front() + " is not installed; run `heapgrade doctor`");
  return run_program(*tool, false, std::move(command), limits);
}

ToolResult ToolSandbox::run_helper(std::vector<std::string> command, const ToolLimits& limits,
                                   const ToolStreams& streams) const {
  const fs::path helper = helpers_folder() / command.front();
  const auto libraries = exported_libraries(64);
  if (!libraries) return run_program(helper, true, std::move(command), limits, streams);
  for (const auto& library : fs::directory_iterator(*libraries))
    put(".lib/" + library.path().filename().string(), read_own_file(library.path()));
  put(command.front() = "./.helper", read_own_file(helper));
  command.insert(command.begin(), {"ld.so", "--library-path", ".lib"});
  return run_program(*libraries / "ld.so", true, std::move(command), limits, streams);
}

// Runs a system tool by its path, or one of heapgrade's helper programs through an open descriptor. A helper
// may be in a folder that the sandbox's user cannot read.
ToolResult ToolSandbox::run_program(const fs::path& program, bool is_helper, std::vector<std::string> command,
                                    const ToolLimits& limits, const ToolStreams& streams) const {
  if (!is_helper) command.front() = program;
  Pipe output = make_pipe();
  Confinement confinement;
  confinement.environment = {"PATH=/usr/bin:/bin", "TMPDIR=.", "LC_ALL=C", "SOURCE_DATE_EPOCH=0"};
  confinement.folder = folder_;
  confinement.user = user_;
  confinement.input = streams.input;
  confinement.descriptors = {streams.output.value_or(output.writer.get()), output.writer.get()};
  confinement.limits = {{RLIMIT_CPU, static_cast<uint64_t>(limits.cpu.count())},
                        {RLIMIT_AS, limits.memory_bytes},
                        {RLIMIT_FSIZE, limits.file_bytes},
                        {RLIMIT_NOFILE, 256},
                        {RLIMIT_CORE, 0}};
  Descriptor filter_file;
  Descriptor status_file;
  Descriptor helper_file;
  if (landlock_abi() > 0 || relies_on_file_modes) {
    std::vector<fs::path> readable = toolchain_paths();
    if (is_helper) readable.push_back(confinement.program = program);
    confinement.arguments = command;
    if (landlock_abi() > 0) confinement.landlock = landlock_ruleset(readable, {folder_});
    confinement.filter = toolchain_filter();
  } else {
    confinement.arguments = inside_bubblewrap(command, is_helper, folder_);
    const SyscallFilter& filter = toolchain_filter();
    filter_file = memory_file(
        "filter", {reinterpret_cast<const char*>(filter.data()), filter.size() * sizeof(sock_filter)});
    status_file = memory_file("status");
    confinement.descriptors.insert(confinement.descriptors.end(), {filter_file.get(), status_file.get()});
    if (is_helper) helper_file = memory_file("helper", read_own_file(program));
    if (is_helper) confinement.descriptors.push_back(helper_file.get());
  }

  Child child(confinement);
  // A tool may close its output just before it exits, so its status is taken only once it has ended.
  output.writer = Descriptor();
  ToolResult result;
  const bool ended = collect_output(output.reader, limits, stop_, result.output);
  const ExitStatus status = ended ? child.wait(std::chrono::seconds(5)) : child.finish();
  result.succeeded = ended && status.code == 0 && status.signal == 0;
  result.exit_code = status.code;
  // The kernel ends a process at its processor limit with SIGKILL. Bubblewrap passes that on as a shell does.
  result.timed_out = !ended || status.signal == SIGKILL || (status_file && status.code == 128 + SIGKILL);
  if (!result.succeeded && fs::space(folder_).available < (size_t{1} << 20)) {
    throw std::system_error(ENOSPC, std::generic_category(),
                            "compiling in " + folder_.parent_path().string());
  }
  // Removes the scratch folder's path from the output, since it differs on each run and tells a reader
  // nothing.
  boost::erase_all(result.output, folder_.string() + "/");
  if (!result.succeeded && !result.timed_out && status_file && !has_run(status_file)) {
    throw std::runtime_error("the sandbox could not start (" + result.output + "); run `heapgrade doctor`");
  }
  return result;
}

void ToolSandbox::sweep_abandoned() {
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(fs::temp_directory_path(ignored), ignored)) {
    if (!entry.path().filename().string().starts_with(kFolderPrefix)) continue;
    const Descriptor folder(open(entry.path().c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    struct stat status{};
    const bool ours = folder && fstat(folder.get(), &status) == 0 &&
                      status.st_uid == unprivileged_user().value_or(geteuid());
    // Removes a scratch folder that no process has locked. An empty one is kept, because its owner may have
    // just created it and be about to lock it.
    if (ours && !fs::is_empty(entry.path(), ignored) && flock(folder.get(), LOCK_EX | LOCK_NB) == 0) {
      fs::remove_all(entry.path(), ignored);
    }
  }
}

void ToolSandbox::rely_on_file_modes() {
  relies_on_file_modes = true;
}

std::optional<fs::path> find_tool(const std::string& name) {
  if (name.empty() || name.find('/') != std::string::npos) return std::nullopt;
  for (const fs::path folder : {"/usr/bin", "/bin"}) {
    if (access((folder / name).c_str(), X_OK) == 0) return folder / name;
  }
  return std::nullopt;
}

std::vector<fs::path> system_libraries() {
  return {"/usr/lib", "/usr/lib32", "/usr/lib64", "/lib", "/lib32", "/lib64", "/etc/ld.so.cache"};
}

}  // namespace heapgrade
