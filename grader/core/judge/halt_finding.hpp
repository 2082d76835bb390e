#pragma once

#include "grader/core/judge/finding.hpp"
#include "grader/core/run/runner.hpp"

namespace heapgrade {

// Words a halt that ended the process for a student. The finding's op is left for the caller.
Finding explain_halt(const Halt& halt, const Subject& subject);

}  // namespace heapgrade
