#pragma once

#include "grader/judge/finding.hpp"

namespace heapgrade {

// Tries a submission's own heap checker, on a trace that the allocator has passed. It must be quiet all the
// way through, and then complain when the grader damages a block's header. Adds what it earned to the
// outcome's features, and what it did not to its notes. The verdict is left alone.
void judge_checker(const Subject& subject, const Trace& trace, Outcome& outcome);

}  // namespace heapgrade
