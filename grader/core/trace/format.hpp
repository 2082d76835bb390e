// Writes a trace as text.
#pragma once

#include "grader/core/trace/trace.hpp"

namespace heapgrade {

// Returns text that parse_trace reads back as the same operations and settings.
std::string format_trace(const Trace& trace, TraceSyntax syntax);

}  // namespace heapgrade
