#pragma once

#include <optional>
#include <set>
#include <stop_token>
#include <vector>

#include "grader/compile/elf.hpp"
#include "grader/report/report.hpp"

namespace heapgrade {

// Code addresses within a plugin's file, innermost first.
using Backtrace = std::vector<uint64_t>;

// For each backtrace, its innermost place in one of `own_files` (base names), or in any file if there are
// none. Debug information is hostile input, so it is read in the sandbox.
std::vector<std::optional<SourceLocation>> locate(const Plugin& plugin,
                                                  const std::vector<Backtrace>& backtraces,
                                                  const std::set<std::string>& own_files,
                                                  const std::stop_token& stop);

}  // namespace heapgrade
