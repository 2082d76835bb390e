// Compares a report with the report on the student's previous submission.
#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::formats {

// Both reports must be graded, and redacted in the same way.
Changes changes_between(const Report& previous, const Report& report);

// Describes the changes in a few sentences. `score` is the new submission's score.
std::string describe(const Changes& changes, double score);

}  // namespace heapgrade::formats
