// Finds short traces that reproduce a submission's failures, for the student to rerun.
#pragma once

#include "grader/core/judge/judge.hpp"

namespace heapgrade::explain {

struct Minimal {
  std::string source;  // the public trace that was shrunk; empty if a generated trace was used
  Trace trace;
  Finding finding;
  std::string output;
};

bool is_worth_cutting_down(std::span<const Trace> traces, const std::vector<Outcome>& outcomes);

// Returns short traces that fail as the given ones did, one for each kind of failure, within a fixed number
// of tries. Public failures are shrunk. For a hidden trace only the verdict is used: the same verdict is
// sought in throwaway traces, which are generated from the lab's recipes with public seeds.
std::vector<Minimal> find_minimal_traces(const PluginUnderTest& submission, const Plugin& reference,
                                         size_t variant, std::span<const Trace> traces,
                                         const std::vector<Outcome>& outcomes, unsigned threads);

}  // namespace heapgrade::explain
