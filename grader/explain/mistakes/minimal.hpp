#pragma once

#include "grader/core/judge/judge.hpp"

namespace heapgrade::explain {

struct Minimal {
  std::string source;  // the public trace that it was cut down from, if it was
  Trace trace;
  Finding finding;
  std::string output;
};

bool is_worth_cutting_down(std::span<const Trace> traces, const std::vector<Outcome>& outcomes);

// Short traces that fail as the given ones did: one for each kind of failure, within a fixed number of tries.
// Public failures are cut down. Of hidden traces only the verdict is used: the same verdict is looked for in
// throwaway traces, made from the lab's recipes with seeds that are no secret.
std::vector<Minimal> find_minimal_traces(const PluginUnderTest& submission, const Plugin& reference,
                                         size_t variant, std::span<const Trace> traces,
                                         const std::vector<Outcome>& outcomes, unsigned threads);

}  // namespace heapgrade::explain
