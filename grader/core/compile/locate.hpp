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

// Code addresses within a plugin's file, innermost first.
using Backtrace = std::vector<uint64_t>;

// For each backtrace, its places in the student's own code. That is the code of `own_files` (base names). A
// prebuilt plugin has none of those, and its own code is whatever is not a library's.
std::vector<CallStack> locate(const Plugin& plugin, std::span<const Backtrace> backtraces,
                              const std::set<std::string>& own_files, const std::stop_token& stop);

struct Symbol {
  std::string name;  // shortened
  uint64_t address = 0;
  uint64_t size = 0;
  bool is_variable = false;  // and not a function or a constant
  bool is_library = false;   // as far as its name tells
};

// A plugin's functions, variables and constants, in address order. A stripped plugin has none.
std::vector<Symbol> symbols_of(const Plugin& plugin, const std::stop_token& stop);

}  // namespace heapgrade
