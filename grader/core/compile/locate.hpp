// Finds the functions, variables and source lines in a plugin. Its symbols and debugging information are
// hostile input, so binutils reads them in the sandbox.
#pragma once

#include <set>
#include <span>
#include <stop_token>
#include <vector>

#include "grader/core/compile/elf.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {

// A Backtrace lists code addresses within a plugin's file, innermost first.
using Backtrace = std::vector<uint64_t>;

// Returns, for each backtrace, its source locations in the student's own code, which is the code of
// `own_files` (base names). For a prebuilt plugin `own_files` is empty, and all but library code counts.
std::vector<CallStack> locate(const Plugin& plugin, std::span<const Backtrace> backtraces,
                              const std::set<std::string>& own_files, const std::stop_token& stop);

struct Symbol {
  std::string name;  // as short_name gives it
  uint64_t address = 0;
  uint64_t size = 0;
  bool is_variable = false;  // false for a function or a constant
  bool is_library = false;   // guessed from the name
};

// Returns a plugin's functions, variables and constants, in address order. A stripped plugin has none.
std::vector<Symbol> symbols_of(const Plugin& plugin, const std::stop_token& stop);

}  // namespace heapgrade
