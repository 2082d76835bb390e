// Judges whether an allocator behaves correctly on a trace, whatever its heap layout.
#pragma once

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// Plays a trace as a program would, checks every block returned, and measures utilisation in that same run.
Outcome judge_validity(const PluginUnderTest& under_test, const Trace& trace);

}  // namespace heapgrade
