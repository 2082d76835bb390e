#pragma once

#include "grader/core/trace/trace.hpp"

namespace heapgrade {

// Reads a trace file as its course's driver would. Throws InputError, naming the line.
Trace parse_trace(const std::string& name, std::string bytes, TraceSyntax syntax);

// The syntax that a file's first operation is in.
TraceSyntax guess_syntax(std::string_view bytes);

}  // namespace heapgrade
