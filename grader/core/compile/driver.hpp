// Works out the commands that compile, assemble and link. A compiler driver such as gcc only starts other
// programs, and reports their failures in text that source code could imitate. So the driver is asked once
// what it would run, and those programs are run directly. A crash, an exceeded limit or a failure to start
// then shows in an exit status. This also saves a process or two.
#pragma once

#include <string>
#include <vector>

#include <stdexcept>
#include "grader/base/cache.hpp"

namespace heapgrade {

// Reports that a build failed through the submission's fault.
struct BuildFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Driver {
 public:
  using Words = std::vector<std::string>;

  Driver(std::string compiler, Cache& cache) : compiler_(std::move(compiler)), cache_(cache) {}

  // Each function returns a command line, and throws BuildFailure if the driver rejects the flags.
  Words to_assembly(Words flags, const std::string& source, const std::string& output) const;
  Words to_object(int bits, const std::string& assembly, const std::string& output) const;
  // Returns the link command, with its arguments in the order `flags`, `objects`, `libraries`.
  Words to_link(Words flags, const Words& objects, const Words& libraries) const;

 private:
  bool is_gcc() const { return compiler_.find("clang") == std::string::npos; }
  int64_t major_version() const;
  Words evened_out(Words flags) const;
  Words stage(const Words& arguments, const std::string& input) const;

  std::string compiler_;
  Cache& cache_;
};

// Returns a string that changes when the file does: its size and modification time.
std::string file_identity(const std::filesystem::path& path);

}  // namespace heapgrade
