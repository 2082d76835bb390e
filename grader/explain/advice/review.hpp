// Gathers what the advice is drawn from: how a scored submission used space and work on the public traces.
#pragma once

#include "grader/core/score_submission.hpp"

namespace heapgrade::explain {

struct Review {
  std::vector<Advice> advice;
  std::map<size_t, Space> spaces;  // by the index of the trace
};

// Code that does damage is advised only on its build. Code that runs out of memory or time gets full advice.
Review review_performance(const ScoredSubmission& scored, const Resources& resources);

}  // namespace heapgrade::explain
