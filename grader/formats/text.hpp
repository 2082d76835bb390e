#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::formats {

// Sentences that say which files were graded, and which were passed over.
std::vector<std::string> describe_files(const Report& report);

// Sentences on what has changed since the previous submission, and on any explanation that is left out.
std::vector<std::string> describe_standing(const Report& report);

std::string describe(const Suspect& suspect);

std::string to_text(const Report& report, bool colour);

// One trace's result in a few lines of plain text.
std::string describe(const TraceResult& trace);

// "mm.c:42 in release"
std::string describe(const SourceLocation& location);
// A sentence, or nothing if there are none.
std::string describe_callers(const CallStack& callers);

}  // namespace heapgrade::formats
