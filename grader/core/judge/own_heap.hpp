#pragma once

#include "grader/core/judge/recording.hpp"

namespace heapgrade {

// Whether each operation after a trace's set-up, all of them frees, did the right thing to the submission's
// own previous heap, whatever else is wrong with that. Each must have had the same neighbours to merge with
// as it had in the reference.
bool frees_follow_own_heap(const DumpRules& rules, const Trace& trace, const Recording& expected,
                           const Recording& actual);

}  // namespace heapgrade
