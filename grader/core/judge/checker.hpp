#pragma once

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

struct CheckerResult {
  std::set<Feature> features;  // those that it earned
  std::string note;            // why it did not earn the rest
};

// Tries a submission's own heap checker, on a trace that the allocator has passed. It must be quiet all the
// way through, and then complain when the grader damages a block's header.
CheckerResult judge_checker(const PluginUnderTest& subject, const Trace& trace);

}  // namespace heapgrade
