#include "grader/core/report/report.hpp"

#include <algorithm>

namespace heapgrade {

std::optional<Feedback> feedback_named(std::string_view name) {
  const auto* found = std::ranges::find(kFeedbackNames, name);
  return found == kFeedbackNames.end() ? std::nullopt
                                       : std::optional(static_cast<Feedback>(found - kFeedbackNames.begin()));
}

bool Report::passed() const {
  return status == Status::graded && std::ranges::none_of(traces, &TraceResult::failed);
}

bool stands_apart(const Report& report, const TraceResult& trace) {
  const Failure failure = trace.failure.value_or(Failure{});
  // Works out whether this result is for a student's answer to an exercise. It is if the trace is a submitted
  // file, or if it failed with no operations, which happens only to an answer that could not be read.
  const bool is_answer =
      (trace.failure && !trace.ops) ||
      std::ranges::any_of(report.files, [&](const std::string& file) { return file.ends_with(trace.name); });
  const bool is_told = std::ranges::count(report.minimal_traces, trace.verdict, &MinimalTrace::verdict) != 0;
  return is_answer || trace.verdict == Verdict::skipped || failure.has(Diagnosis::slow_trace) ||
         (trace.verdict == Verdict::out_of_memory && !is_told);
}

}  // namespace heapgrade
