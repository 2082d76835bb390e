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
  uint64_t file_bytes = uint64_t{32} << 20;  // of each file that it writes
};

// Descriptors for a tool's standard input and output. By default it reads nothing, and its output is
// collected.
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

// A private scratch folder in which the compiler and its kin work on hostile input. A tool sees that folder
// and the system's programs, headers and libraries, and nothing else. The folder goes with the object.
class ToolSandbox {
 public:
  explicit ToolSandbox(std::stop_token stop = {});
  ToolSandbox(const ToolSandbox&) = delete;
  ToolSandbox& operator=(const ToolSandbox&) = delete;
  ~ToolSandbox();

  const std::filesystem::path& folder() const { return folder_; }

  // `name` is a relative path that the caller has checked.
  void put(const std::string& name, std::string_view content) const;
  // A regular file that a tool wrote.
  std::string take(const std::string& name) const;

  // command[0] is looked up with find_tool, unless it is an absolute path.
  ToolResult run(std::vector<std::string> command, const ToolLimits& limits = {}) const;
  // The same for one of heapgrade's own helper programs, which may be run once in a workshop.
  ToolResult run_helper(std::vector<std::string> command, const ToolLimits& limits,
                        const ToolStreams& streams = {}) const;

  // Removes the folders of processes that were killed before they could do so.
  static void sweep_abandoned();

  // For a throwaway container with neither Landlock nor bubblewrap, in which we are root. From now on each
  // workshop has a user of its own, and its tools can read whatever is open to all users.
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

// A program in the system's own folders. PATH is not used, since the sandbox could not reach the rest of it.
std::optional<std::filesystem::path> find_tool(const std::string& name);

// What a dynamically linked program needs in order to start.
std::vector<std::filesystem::path> system_libraries();

}  // namespace heapgrade
