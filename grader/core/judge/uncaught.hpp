// Recognises an uncaught C++ exception or a Rust panic in a plugin's output. Neither runtime has a stable way
// to hand one over, but each prints it before calling abort.
#pragma once

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// Returns a finding for the exception or panic reported in `last_output`, or nothing if there is none.
std::optional<Finding> uncaught_exception(std::string_view last_output);

}  // namespace heapgrade
