#include <cmath>

#include "grader/report/report.hpp"

namespace heapgrade {

// A plugin can write a hidden trace into anything that it influences: output, addresses, the operation at
// which it fails, its exit status, its heap size. So a hidden result is rebuilt from the few fields that may
// be shown, and a field added to TraceResult is withheld until it is named here. Part and total scores are
// already rounded as coarsely, minimal traces come from public and throwaway traces, and the rest of a report
// is settled before any hidden trace runs.
Report redact(Report report) {
  for (TraceResult& trace : report.traces) {
    if (!trace.hidden) continue;
    TraceResult shown;
    shown.name = trace.name;
    shown.hidden = true;
    shown.verdict = trace.verdict;
    shown.points = std::round(trace.points * 10) / 10;
    shown.max_points = std::round(trace.max_points * 10) / 10;
    trace = std::move(shown);
  }
  return report;
}

}  // namespace heapgrade
