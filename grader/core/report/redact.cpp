#include <algorithm>
#include <cmath>
#include <utility>

#include "grader/core/report/redact.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {
namespace {

void withhold_hidden(Report& report, PublicScores scores) {
  report.withheld = std::erase_if(report.traces, [](const TraceResult& trace) { return trace.hidden; });
  std::erase_if(report.minimal_traces, [](const MinimalTrace& minimal) { return minimal.source.empty(); });
  std::erase_if(report.suspects, [&](const Suspect& suspect) {
    return std::ranges::count(report.minimal_traces, suspect.trace, &MinimalTrace::name) == 0;
  });
  for (size_t i = 0; i < report.traces.size(); ++i) {
    report.traces[i].points = scores.traces.at(i).points;
    report.traces[i].max_points = scores.traces.at(i).max_points;
  }
  report.score = scores.score;
  report.parts = std::move(scores.parts);
}

}  // namespace

// Rebuilds each hidden trace's result from the few fields that may be shown, so a new field of TraceResult is
// withheld until it is named here. A plugin could leak the trace through anything else that it influences:
// output, addresses, the operation at which it fails, its exit status or its heap size. The rest of the
// report is safe: part and total scores are rounded as coarsely as a hidden trace's points, minimal traces
// come from public and throwaway traces, and everything else is decided before any hidden trace runs.
Report redact(Report report, bool released) {
  if (auto scores = std::exchange(report.public_only, std::nullopt); scores && !released)
    withhold_hidden(report, std::move(*scores));
  for (TraceResult& trace : report.traces) {
    if (!trace.hidden) continue;
    TraceResult shown;
    shown.name = trace.name;
    shown.hidden = true;
    shown.verdict = trace.verdict;
    shown.points = to_tenths(trace.points);
    shown.max_points = to_tenths(trace.max_points);
    trace = std::move(shown);
  }
  return report;
}

Report limit_feedback(Report report, Feedback feedback) {
  if (feedback == Feedback::full) return report;
  report.feedback = feedback;
  report.minimal_traces.clear();
  report.suspects.clear();
  report.explaining.reset();
  report.advice.clear();
  for (TraceResult& trace : report.traces) {
    trace.space.reset();
    if (!trace.failure) continue;
    trace.notes.clear();
    trace.failure = Failure{
        .op = trace.failure->op, .operation = trace.failure->operation, .message = "The trace failed here."};
    if (feedback == Feedback::verdict) trace.failure.reset();
  }
  return report;
}

}  // namespace heapgrade
