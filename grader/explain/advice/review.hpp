// Reviews how a scored submission used space and work on the public traces, and produces its advice.
#pragma once

#include "grader/core/score_submission.hpp"

namespace heapgrade::explain {

struct Review {
  std::vector<Advice> advice;
  std::map<size_t, Space> spaces;  // keyed by the index of the trace
};

// Code that fails for correctness gets advice only on its build flags. Code that merely runs out of memory or
// time gets full advice.
Review review_performance(const ScoredSubmission& scored, const Resources& resources);

}  // namespace heapgrade::explain
