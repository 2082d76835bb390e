#include "grader/judge/finding.hpp"

namespace heapgrade {

Failure to_failure(const Finding& finding, const Trace& trace) {
  return {.op = finding.op,
          .operation = finding.op == 0 ? "initialisation" : describe(trace.ops.at(finding.op - 1)),
          .message = finding.message,
          .diagnosis = finding.diagnosis,
          .diff = finding.diff};
}

}  // namespace heapgrade
