// Builds a submission's source, or a lab's reference, into a plugin that a runner can load.
//
// Compiler::build compiles each file in a CompileJob, adding the work meter if the lab scores speed. It then
// applies check_definitions, check_array and check_statics, adds the lab's adapter, links, and passes the
// result to inspect_plugin. An uploaded shared object goes through accept_prebuilt instead. Every tool runs
// in a ToolSandbox. A fault in the source is returned in Build::problem, and is not thrown.
#pragma once

#include <optional>
#include <stop_token>
#include <string>

#include "grader/base/cache.hpp"
#include "grader/core/compile/elf.hpp"
#include "grader/core/lab/lab.hpp"
#include "grader/core/submission/submission.hpp"

namespace heapgrade {

class CompileJob;

struct Build {
  std::optional<Plugin> plugin;
  std::string problem;                 // why there is no plugin
  std::string output;                  // the compiler's messages, including warnings
  std::string unmeterable;             // what the code uses that keeps its work from being counted
  std::string advice;                  // advice on how to build the code better
  uint64_t array_bytes = 0;            // the size of the array that serves as the heap
  bool lacks_epilogue = false;         // true if the lab's epilogue.h did not compile with this source
  bool compiled = false;               // whether every file compiled, even if a later step failed
  std::vector<std::string> uncharged;  // library functions that it names and the meter cannot price
  std::vector<std::string> unused_helpers;
  std::vector<std::string> loops;  // the functions whose work is counted separately
  std::string second_compiler;     // the second compiler's version, if it made this build
};

// Compiles source in the sandbox and links it with a lab's adapter. It runs the lab's compiler with the
// lab's flags, and nothing of the submission's: no Makefile, no script.
class Compiler {
 public:
  Compiler(const Lab& lab, Cache& cache, std::stop_token stop);

  Build build(const Sources& sources, unsigned threads) const;

  // Rebuilds the source of `graded` without optimisation, and with instrumentation that logs each load,
  // store, call and branch. Returns nothing if that build fails.
  std::optional<Plugin> build_watched(const Sources& sources, const Build& graded) const;
  // Recompiles the source of `graded`, and returns the compiler's warnings about undefined behaviour.
  std::string warnings_about(const Sources& sources, const Build& graded) const;

  // The next three functions use the cache when they can, and throw if the lab's own code does not compile.
  ObjectFile adapter() const;
  Plugin reference() const;
  std::string toolchain() const;

  // Returns a cache key for a result that depends on this lab, this compiler and this build of heapgrade.
  std::string cache_key(std::string_view what) const;

 private:
  CompileJob job_like(const Build& graded, const Sources& sources) const;
  Build build_with(const std::string& compiler, const Sources& sources, unsigned threads) const;

  const Lab& lab_;
  Cache& cache_;
  std::stop_token stop_;
  std::string identity_;
};

// Returns a compiler's version, such as "gcc (Debian 12.2.0-14) 12.2.0". Throws if it is not installed.
std::string toolchain_of(const std::string& compiler, Cache& cache);

// A plugin may exceed the lab's limit on static data by this much, to allow for the loader's tables and the
// variables of its language's runtime.
constexpr uint64_t kLoaderBytes = 8192;
std::string too_much_static_data(const Lab& lab, uint64_t used);

}  // namespace heapgrade
