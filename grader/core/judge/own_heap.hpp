// Judges frees against the submission's own heap, for a trace in which the submission went wrong during the
// set-up (the leading operations that only build a heap).
#pragma once

#include "grader/core/judge/recording.hpp"

namespace heapgrade {

// Returns whether the operations after the trace's set-up (its first `setup_ops`) are all frees, and each
// changed the submission's previous heap correctly, whatever else is wrong with that heap. Each free must
// merge on the same sides as it did in the reference.
bool frees_follow_own_heap(const DumpRules& rules, const Trace& trace, const Recording& expected,
                           const Recording& actual);

}  // namespace heapgrade
