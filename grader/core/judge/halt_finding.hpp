// Explains to a student why a runner ended: a crash, a timeout, a forbidden call and so on.
#pragma once

#include "grader/core/judge/finding.hpp"
#include "grader/core/run/runner.hpp"

namespace heapgrade {

// Returns the finding for a halt that ended the runner's process. The caller must set the finding's `op`.
Finding halt_finding(const Halt& halt, const PluginUnderTest& under_test);

}  // namespace heapgrade
