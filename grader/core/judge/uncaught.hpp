// Reads the last words of a C++ or Rust runtime. Neither has a stable way to hand over an exception or a
// panic, but each prints it before it calls abort.
#pragma once

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// The crash that the end of a plugin's output tells of. Returns nothing if it tells of no exception or panic.
std::optional<Finding> uncaught_exception(std::string_view last_output);

}  // namespace heapgrade
