#pragma once

#include <vector>

#include "grader/lab/lab.hpp"
#include "grader/report/report.hpp"

namespace heapgrade {

// Fills in the points of report.traces, which are the results of `traces`, then the parts and the score.
// A part that none of the traces feeds is left out, and the rest are scaled up to the lab's total.
void score_report(const Lab& lab, const std::vector<Trace>& traces, Report& report);

}  // namespace heapgrade
