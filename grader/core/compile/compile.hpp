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
  std::string problem;                 // why there is none
  std::string output;                  // the compiler's, warnings included
  std::string unmeterable;             // what it uses that keeps its work from being counted
  std::string advice;                  // on how to build it better
  uint64_t array_bytes = 0;            // of the one that is the heap
  bool lacks_epilogue = false;         // because the lab's did not compile with it
  bool compiled = false;               // whether each file did, whatever went wrong later
  std::vector<std::string> uncharged;  // the library functions with no charge that source names
  std::vector<std::string> unused_helpers;
  std::vector<std::string> loops;  // the functions whose work is counted apart
  std::string second_compiler;     // its version, if it built this
};

// Compiles source in the sandbox and links it with a lab's adapter. It runs the lab's compiler with the
// lab's flags, and nothing of the submission's: no Makefile, no script.
class Compiler {
 public:
  Compiler(const Lab& lab, Cache& cache, std::stop_token stop);

  Build build(const Sources& sources, unsigned threads) const;

  // The same source as `graded` was built from, unoptimised, and logging what it does. None if that fails.
  std::optional<Plugin> build_watched(const Sources& sources, const Build& graded) const;
  // What the compiler says of it when asked about behaviour that is undefined.
  std::string warnings_about(const Sources& sources, const Build& graded) const;

  // These come from the cache when they can, and throw if the lab itself does not compile.
  ObjectFile adapter() const;
  Plugin reference() const;
  std::string toolchain() const;

  // A cache key for something that depends on this lab, this compiler and this heapgrade.
  std::string cache_key(std::string_view what) const;

 private:
  CompileJob job_like(const Build& graded, const Sources& sources) const;
  Build build_with(const std::string& compiler, const Sources& sources, unsigned threads) const;

  const Lab& lab_;
  Cache& cache_;
  std::stop_token stop_;
  std::string identity_;
};

// "gcc (Debian 12.2.0-14) 12.2.0". Throws if there is no such compiler here.
std::string toolchain_of(const std::string& compiler, Cache& cache);

// What a plugin may keep writable beyond the lab's limit: the loader's tables and its language's variables.
constexpr uint64_t kLoaderBytes = 8192;
std::string too_much_static_data(const Lab& lab, uint64_t used);

}  // namespace heapgrade
