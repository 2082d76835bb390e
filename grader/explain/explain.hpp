// Says why a submission failed. Nothing under grader/explain can change a score.
//
// `name_mistakes` reads two dumps that disagree, and names the mistake. `find_causes` cuts a failing trace
// down, plays it on a build that logs every load, store and call, learns the allocator's layout from that
// log, finds the first wrong step, and ranks the functions that had a part in it.
//
// The student's code runs only in the sandbox, and no hidden trace is played. The budget is counted in runs
// and events, never in time, so a busy machine gives the same answer.
#pragma once

#include "grader/core/score_submission.hpp"

namespace heapgrade::explain {

// The judge's findings, reworded, by the index of their trace.
using NamedMistakes = std::map<size_t, Finding>;
NamedMistakes name_mistakes(const ScoredSubmission& scored, const Resources& resources);

struct Causes {
  std::vector<MinimalTrace> minimal_traces;
  std::vector<Suspect> suspects;
};
Causes find_causes(const ScoredSubmission& scored, const NamedMistakes& mistakes, const Resources& resources);

}  // namespace heapgrade::explain
