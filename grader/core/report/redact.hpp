#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade {

// The report as its student may see it. Every student-facing output is made from the result of this function.
// Until hidden results are `released`, nothing in it depends on them, not even the score.
Report redact(Report report, bool released = true);

// Leaves out all that `feedback` does not allow. No points change.
Report limit_feedback(Report report, Feedback feedback);

}  // namespace heapgrade
