#pragma once

#include <set>
#include <vector>

#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {

// What scoring needs to know of a trace, beyond its result.
struct TraceScoring {
  double weight = 1;
  bool scores_utilization = true;
  bool scores_speed = true;
  std::set<Feature> features;
  // How much of the memory that could have been used again was, if the trace frees enough to tell.
  std::optional<double> reuse;
  bool had_adapter = true;  // false for a submission that speaks the ABI itself
};

// `heap_bytes` is absent if the trace failed.
std::optional<double> reuse_on(const Trace& trace, std::optional<uint64_t> heap_bytes);

// Fills in the points of report.traces, which `standings` parallels, then the parts and the score.
// A part that none of the traces feeds is left out, and the rest are scaled up to the lab's total.
void score_report(const Lab& lab, const std::vector<TraceScoring>& scorings, Report& report);

}  // namespace heapgrade
