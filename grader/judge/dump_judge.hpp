#pragma once

#include <span>

#include "grader/judge/finding.hpp"
#include "grader/judge/recording.hpp"

namespace heapgrade {

// Holds a submission's dumps against the reference's, operation by operation.
//
// Where a lab leaves choices open, the reference can be run every permitted way. A submission is judged by
// the one way that it matches best over all traces, so it may choose freely but must be consistent.
class DumpJudge {
 public:
  DumpJudge(const Subject& submission, const Plugin& reference);

  // Throws InputError for a trace that makes no sense to the reference.
  std::vector<Outcome> judge(std::span<const Trace* const> traces, unsigned threads);

 private:
  std::optional<Finding> compare(const Trace& trace, const Recording& actual, const Settings& way) const;
  void check_addresses(const Trace& trace) const;

  Subject submission_;
  Subject reference_;
  std::vector<Settings> ways_;
};

}  // namespace heapgrade
