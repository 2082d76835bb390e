// Runs the compiler, assembler and linker on one set of files, inside a tool sandbox.
#pragma once

#include <mutex>

#include "grader/core/compile/driver.hpp"
#include "grader/core/compile/elf.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/meter/instrument.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"

namespace heapgrade {

// Holds the sandbox and the tools' output for one build. Several files can be compiled at once.
class CompileJob {
 public:
  CompileJob(const Lab& lab, Driver driver, const FileSet& files, const std::stop_token& stop);

  ObjectFile compile(const std::string& name, const std::vector<std::string>& flags);
  ObjectFile compile_adapter();
  // Compiles a file with the work meter added. If the meter cannot be added, the file is compiled without it,
  // and the result's `unmeterable` says why.
  ObjectFile compile_metered(const std::string& name, const std::vector<std::string>& flags,
                             std::span<const LineRange> apart);
  // Returns an object file that defines each of `symbols` as a trap: a stub that stops the run if called.
  ObjectFile make_traps(const std::vector<std::string>& symbols);
  Plugin link(const std::vector<ObjectFile>& objects, const std::vector<std::string>& options);

  std::string output() const;

 private:
  // Compiles a file to assembly, and returns the name of the assembly file.
  std::string translate(const std::string& name, const std::vector<std::string>& flags);
  void run(const std::string& step, std::vector<std::string> command, const std::string& on_failure);

  // Assembles a student's code, with the edits that its lab needs.
  ObjectFile edit_and_assemble(const std::string& name, const std::string& source);
  ObjectFile assemble(const std::string& name, const std::string& source);

  const Lab& lab_;
  Driver driver_;
  ToolSandbox sandbox_;
  int links_ = 0;
  std::mutex mutex_;
  std::map<std::string, std::string> outputs_;  // keyed by step, so that the order is the same on every run
};

}  // namespace heapgrade
