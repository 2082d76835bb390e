#pragma once

#include "grader/explain/detectors/wrong_step.hpp"
#include "grader/explain/layout/invariants.hpp"

namespace heapgrade::explain {

// A trace to play, and how the judge found it to fail, if it did.
struct SampleTrace {
  const Trace* trace = nullptr;
  size_t last_op = 0;
  const Finding* finding = nullptr;
};

// A lab with dumps knows its layout.
bool learns_layout(const Lab& lab);

// The starts of a few public traces: some that the report says fail early, and some that do not.
std::vector<SampleTrace> comparisons(const Lab& lab, std::span<const Trace> traces, const Report& report);

// A playback for each exhibit. In a malloc lab there is one more, of a probe for the layout.
std::vector<AccessLog> log_sample_traces(const PluginUnderTest& watched,
                                         std::span<const SampleTrace> sample_traces, CodeMap& code,
                                         unsigned threads);

// A few traces played on a watched build, with all that can be learnt from them together. The first exhibit
// is the one to explain, and the rest are for comparison. None may be a hidden trace.
class FaultSearch {
 public:
  FaultSearch(const Lab& lab, std::span<const SampleTrace> sample_traces, std::vector<AccessLog> access_logs,
              const CodeMap& code);
  FaultSearch(const FaultSearch&) = delete;

  // These parallel each other.
  const std::vector<AccessLog>& access_logs() const { return access_logs_; }
  const std::vector<MemoryHistory>& histories() const { return histories_; }
  const std::vector<std::optional<WrongStep>>& wrong_steps() const { return wrong_steps_; }

  const std::optional<Layout>& layout() const { return layout_; }
  std::vector<InvariantViolation> violations(size_t access_log, size_t op) const;
  // Whether the first exhibit fails in the watched build too.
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
