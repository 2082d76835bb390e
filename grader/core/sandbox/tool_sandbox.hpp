// Runs compilers, binutils and helper programs on untrusted input, confined to a scratch folder.
#pragma once

#include <sys/types.h>
#include <chrono>
#include <filesystem>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "grader/base/descriptor.hpp"

namespace heapgrade {

struct ToolLimits {
  std::chrono::seconds cpu{10};
  uint64_t memory_bytes = uint64_t{1} << 30;
  size_t output_bytes = size_t{32} << 10;    // any more is dropped
  uint64_t file_bytes = uint64_t{32} << 20;  // the limit for each file that the tool writes
};

// Holds descriptors for a tool's standard input and output. By default the tool reads nothing, and its output
// is collected.
struct ToolStreams {
  std::optional<int> input;
  std::optional<int> output;
};

struct ToolResult {
  bool succeeded = false;
  bool timed_out = false;
  int exit_code = 0;
  std::string output;  // the start of stdout and stderr
};

// Owns a private scratch folder in which tools work on hostile input. A tool sees only that folder and the
// system's programs, headers and libraries. The destructor removes the folder.
class ToolSandbox {
 public:
  explicit ToolSandbox(std::stop_token stop = {});
  ToolSandbox(const ToolSandbox&) = delete;
  ToolSandbox& operator=(const ToolSandbox&) = delete;
  ~ToolSandbox();

  const std::filesystem::path& folder() const { return folder_; }

  // Writes a file into the folder. `name` is a relative path that the caller has checked.
  void put(const std::string& name, std::string_view content) const;
  // Reads a regular file that a tool wrote.
  std::string take(const std::string& name) const;

  // Runs a tool. command[0] is looked up with find_tool, unless it is an absolute path.
  ToolResult run(std::vector<std::string> command, const ToolLimits& limits = {}) const;
  // Runs one of heapgrade's own helper programs. Call it at most once for each tool sandbox.
  ToolResult run_helper(std::vector<std::string> command, const ToolLimits& limits,
                        const ToolStreams& streams = {}) const;

  // Removes the folders left behind by processes that were killed.
  static void sweep_abandoned();

  // Switches to isolation by file modes, for root in a throwaway container with neither Landlock nor
  // bubblewrap. Each later tool sandbox has its own user, and its tools can read whatever all users can.
  static void rely_on_file_modes();

 private:
  ToolResult run_program(const std::filesystem::path& program, bool is_helper,
                         std::vector<std::string> command, const ToolLimits& limits,
                         const ToolStreams& streams = {}) const;

  std::filesystem::path folder_;
  Descriptor lock_;
  std::optional<uid_t> user_;
  std::stop_token stop_;
};

// Finds a program in /usr/bin or /bin. PATH is not used, since the sandbox could not reach its other folders.
std::optional<std::filesystem::path> find_tool(const std::string& name);

// Returns the paths that a dynamically linked program must read in order to start.
std::vector<std::filesystem::path> system_libraries();

}  // namespace heapgrade
