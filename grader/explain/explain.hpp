// Everything that is said of a failure beyond the judge's finding. It reads the judge's outcomes and changes
// none, runs the student's code only in the sandbox, and plays no hidden trace. Its budget is counted in runs
// and events, never in time, so a busy machine says the same.
#pragma once

#include "grader/base/resources.hpp"
#include "grader/core/compile/compile.hpp"
#include "grader/core/judge/judge.hpp"

namespace heapgrade::explain {

struct Graded {
  const PluginUnderTest& subject;
  const Plugin& reference;
  size_t variant = 0;
  std::span<const Trace> traces;
  const std::vector<Outcome>& outcomes;
  const Compiler& compiler;
  const std::optional<Sources>& sources;  // none for a prebuilt plugin
  const Build& build;
  const std::set<std::string>& own_files;
};

// Adds minimal traces and suspects. If that fails, the report stands without them; but a machine that is
// short of something throws, as does Cancelled, so that the work can be done again.
void explain_failures(const Graded& graded, const Resources& resources, Report& report);

}  // namespace heapgrade::explain
