// Finds the first wrong step in a failing trace, by running this folder's detectors over access logs.
//
// `comparisons` picks public traces to compare with the failing one, and `log_sample_traces` logs them all.
// The `FaultSearch` constructor learns the heap's layout and then, for each log:
// 1. `first_wrong_step` looks for a stray store or an invariant violation.
// 2. If there is none, `wrong_step_of_failure` tries weaker evidence, ignoring what correct operations also
//    do.
// 3. `look_behind` moves the blame to an earlier step of the same operation, if one led to the wrong step.
//
// Each log yields at most one `WrongStep`. No hidden trace may be used.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"
#include "grader/explain/layout/invariants.hpp"

namespace heapgrade::explain {

// A trace to play up to `last_op`, with the judge's finding if the trace failed.
struct SampleTrace {
  const Trace* trace = nullptr;
  size_t last_op = 0;
  const Finding* finding = nullptr;
};

// Returns true if the heap's layout must be learnt from access logs. That is not needed in a dump lab, where
// the allocator describes its own blocks and lists.
bool learns_layout(const Lab& lab);

// Picks the starts of a few public traces: some that fail early according to the report, and some that do
// not.
std::vector<SampleTrace> comparisons(const Lab& lab, std::span<const Trace> traces, const Report& report);

// Returns an access log for each sample trace. If the layout must be learnt, they are followed by the log of
// `layout_probe`, a trace made to reveal the layout.
std::vector<AccessLog> log_sample_traces(const PluginUnderTest& watched,
                                         std::span<const SampleTrace> sample_traces, CodeMap& code,
                                         unsigned threads);

// Analyses the access logs of a few traces together. The first sample trace is the one to explain, and the
// rest are for comparison.
class FaultSearch {
 public:
  FaultSearch(const Lab& lab, std::span<const SampleTrace> sample_traces, std::vector<AccessLog> access_logs,
              const CodeMap& code);
  FaultSearch(const FaultSearch&) = delete;

  // The next three vectors are parallel: each has one entry for each access log.
  const std::vector<AccessLog>& access_logs() const { return access_logs_; }
  const std::vector<MemoryHistory>& histories() const { return histories_; }
  const std::vector<std::optional<WrongStep>>& wrong_steps() const { return wrong_steps_; }

  const std::optional<Layout>& layout() const { return layout_; }
  std::vector<InvariantViolation> violations(size_t access_log, size_t op) const;
  // Returns true if the first sample trace also fails in the build that logs accesses.
  bool recurs() const;

 private:
  std::optional<WrongStep> first_wrong_step(size_t index) const;
  std::optional<WrongStep> wrong_step_of_failure(size_t index, const std::set<uint32_t>& innocent) const;
  void look_behind(size_t index, const std::set<uint32_t>& innocent, WrongStep& wrong_step) const;

  const Lab& lab_;
  const CodeMap& code_;
  std::span<const SampleTrace> sample_traces_;
  std::vector<AccessLog> access_logs_;
  std::vector<MemoryHistory> histories_;
  std::optional<Layout> layout_;
  std::optional<HeapChecker> checker_;
  std::vector<std::optional<WrongStep>> wrong_steps_;
};

}  // namespace heapgrade::explain
