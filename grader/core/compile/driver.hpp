// A compiler's driver only starts other programs, and tells of their fate in words that source could imitate.
// So it is asked once what it would run, and that is run directly: a crash, a limit or a failure to start
// then shows in an exit status. It saves a process or two as well.
#pragma once

#include <string>
#include <vector>

#include <stdexcept>
#include "grader/base/cache.hpp"

namespace heapgrade {

// Ends a build, for a reason that is the submission's.
struct BuildFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Driver {
 public:
  using Words = std::vector<std::string>;

  Driver(std::string compiler, Cache& cache) : compiler_(std::move(compiler)), cache_(cache) {}

  // Each gives a command. They throw BuildFailure if the driver refuses the flags.
  Words to_assembly(Words flags, const std::string& source, const std::string& output) const;
  Words to_object(int bits, const std::string& assembly, const std::string& output) const;
  // The objects come between the flags and the libraries.
  Words to_link(Words flags, const Words& objects, const Words& libraries) const;

 private:
  bool is_gcc() const { return compiler_.find("clang") == std::string::npos; }
  int64_t major_version() const;
  Words evened_out(Words flags) const;
  Words stage(const Words& arguments, const std::string& input) const;

  std::string compiler_;
  Cache& cache_;
};

// Changes when the file does.
std::string file_identity(const std::filesystem::path& path);

}  // namespace heapgrade
