#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::formats {

// Both must be graded, and redacted alike.
Changes changes_between(const Report& previous, const Report& report);

// In a few sentences.
std::string describe(const Changes& changes, double score);

}  // namespace heapgrade::formats
