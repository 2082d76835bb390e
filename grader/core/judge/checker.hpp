// Tests the heap checker that a student wrote.
#pragma once

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

struct CheckerResult {
  std::set<Feature> features;  // the features that the checker earned
  std::string note;            // why it did not earn the others
};

// Tries a submission's heap checker on a trace that the allocator has passed. The checker must stay quiet
// throughout the trace, and must complain when the grader damages a block's header.
CheckerResult judge_checker(const PluginUnderTest& under_test, const Trace& trace);

}  // namespace heapgrade
