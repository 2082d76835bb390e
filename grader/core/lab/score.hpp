// Turns the results of traces into points for each trace, each part and the whole submission.
#pragma once

#include <set>
#include <vector>

#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {

// Holds what scoring needs to know about a trace, beyond its result.
struct TraceScoring {
  double weight = 1;
  bool scores_utilization = true;
  bool scores_speed = true;
  std::set<Feature> features;
  // `reuse` is the fraction of reusable memory that was reused. It is absent if the trace frees too little.
  std::optional<double> reuse;
  bool had_adapter = true;  // false for a submission that implements the ABI itself
};

// Returns the fraction of reusable memory that the allocator reused, for TraceScoring::reuse. `heap_bytes` is
// absent if the trace failed.
std::optional<double> reuse_on(const Trace& trace, std::optional<uint64_t> heap_bytes);

// Fills in the points of report.traces, then the parts and the score. scorings[i] belongs to
// report.traces[i]. A part that no trace counts towards is left out, and the others are scaled up to the
// lab's total.
void score_report(const Lab& lab, const std::vector<TraceScoring>& scorings, Report& report);

}  // namespace heapgrade
