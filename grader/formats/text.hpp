// Writes a report, or a part of one, as plain text.
#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::formats {

// Returns sentences that say which files were graded and which were skipped.
std::vector<std::string> describe_files(const Report& report);

// Returns sentences about what has changed since the previous submission, and about any missing explanation.
std::vector<std::string> describe_standing(const Report& report);

std::string describe(const Suspect& suspect);

std::string to_text(const Report& report, bool colour);

// Describes one trace's result in a few lines of plain text.
std::string describe(const TraceResult& trace);

// Formats a location, as in "mm.c:42 in release".
std::string describe(const SourceLocation& location);
// Returns a sentence that lists the callers, or an empty string if there are none.
std::string describe_callers(const CallStack& callers);

}  // namespace heapgrade::formats
