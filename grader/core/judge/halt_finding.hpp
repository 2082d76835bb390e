#pragma once

#include "grader/core/judge/finding.hpp"
#include "grader/core/run/runner.hpp"

namespace heapgrade {

// Words a halt that ended the process for a student. The finding's op is left for the caller.
Finding halt_finding(const Halt& halt, const PluginUnderTest& subject);

}  // namespace heapgrade
