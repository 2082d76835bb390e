// Parses trace files in the syntaxes that courses use.
#pragma once

#include "grader/core/trace/trace.hpp"

namespace heapgrade {

// Reads a trace file as its course's driver would. Throws InputError, naming the line.
Trace parse_trace(const std::string& name, std::string bytes, TraceSyntax syntax);

// Guesses a file's syntax from its first operation.
TraceSyntax guess_syntax(std::string_view bytes);

}  // namespace heapgrade
