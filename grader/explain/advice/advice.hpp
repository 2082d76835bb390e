// The few changes that are worth most points to code that works. It is drawn from the scored pass of the
// public traces alone, and runs nothing.
#pragma once

#include "grader/core/judge/baseline.hpp"
#include "grader/core/lab/score.hpp"
#include "grader/explain/advice/usage.hpp"

namespace heapgrade::explain {

// What is known of one public trace.
struct Performance {
  const Trace* trace = nullptr;
  const Outcome* outcome = nullptr;
  TraceResult result;
  TraceScoring scoring;
  Baseline baseline;  // zeros if the reference has set none
  Usage usage;
};

// `loops` names the functions whose work is counted apart.
std::vector<Advice> advise(const Lab& lab, const std::vector<Performance>& performances,
                           const std::vector<std::string>& loops);

// For a prebuilt plugin, adds the compiler's flag that would gain points, if there is one.
void advise_on_flags(const Lab& lab, const std::vector<Performance>& performances,
                     std::vector<Advice>& advice);

}  // namespace heapgrade::explain
