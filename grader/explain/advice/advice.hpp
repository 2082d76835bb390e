// Suggests the few changes that would gain the most points for an allocator that already works.
//
// `review_performance` (review.hpp) gathers a `Performance` for each public trace, in which `usage_of` says
// how the heap was used. `advise` looks for known causes of wasted space or work, rescores the traces as if
// each cause were fixed, and keeps at most three suggestions. `advise_on_flags` does the same for a prebuilt
// plugin's compiler flags.
//
// The advice comes only from the scored run of the public traces. The student's code is not run again.
#pragma once

#include "grader/core/judge/baseline.hpp"
#include "grader/core/lab/score.hpp"
#include "grader/explain/advice/usage.hpp"

namespace heapgrade::explain {

// The measurements and the result of one public trace.
struct Performance {
  const Trace* trace = nullptr;
  const Outcome* outcome = nullptr;
  TraceResult result;
  TraceScoring scoring;
  Baseline baseline;  // all zeros if there is no baseline from the reference
  Usage usage;
};

// Returns the advice, most valuable first. `loops` names the functions whose work is counted separately.
std::vector<Advice> advise(const Lab& lab, const std::vector<Performance>& performances,
                           const std::vector<std::string>& loops);

// Adds advice about a compiler flag that would gain points for a prebuilt plugin, if there is such a flag.
void advise_on_flags(const Lab& lab, const std::vector<Performance>& performances,
                     std::vector<Advice>& advice);

}  // namespace heapgrade::explain
