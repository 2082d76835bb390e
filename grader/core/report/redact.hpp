// Removes from a report what a student may not see.
#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade {

// Returns the report as its student may see it. All output for students is made from this function's result.
// Until hidden results are `released`, nothing in the result depends on them, not even the score.
Report redact(Report report, bool released = true);

// Removes the details that the `feedback` level does not allow. No points change.
Report limit_feedback(Report report, Feedback feedback);

}  // namespace heapgrade
