#include "grader/judge/finding.hpp"

namespace heapgrade {
namespace {

// What an adapter does for the setting `before` is not among the trace's operations, so it has to be told.
std::string told_of_prologue(const Trace& trace) {
  const auto before = trace.settings.find("before");
  if (before == trace.settings.end()) return {};
  if (before->second == "too-much")
    return " This trace starts with mallocs and a realloc of more than the heap has room for. Each must "
           "return "
           "NULL and do no harm.";
  if (before->second == "another-trace")
    return " Before this trace, the allocator was initialised, used, and initialised again on an emptied "
           "heap. "
           "Nothing may be left from the first time.";
  return {};
}

}  // namespace

Failure to_failure(const Finding& finding, const Trace& trace) {
  return {.op = finding.op,
          .operation = finding.op == 0 ? "initialisation" : describe(trace.ops.at(finding.op - 1)),
          .message = finding.message + told_of_prologue(trace),
          .diagnosis = finding.diagnosis,
          .diff = finding.diff};
}

}  // namespace heapgrade
