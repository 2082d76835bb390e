// Explains why a submission failed. Nothing under grader/explain can change a score.
//
// `name_mistakes` names the mistake wherever the student's dump disagrees with the reference's. `find_causes`
// shrinks a failing trace (`find_minimal_traces`), plays it on a build that logs every load, store and call
// (`log_sample_traces`), learns the heap's layout and finds the first wrong step (`FaultSearch`), and ranks
// the functions that were involved (`name_suspects`).
//
// The student's code runs only in the sandbox, and no hidden trace is played. The budget is counted in runs
// and events, never in time, so a busy machine gives the same answer.
#pragma once

#include "grader/core/score_submission.hpp"

namespace heapgrade::explain {

// The judge's findings, reworded to name the mistake, and keyed by the index of their trace.
using NamedMistakes = std::map<size_t, Finding>;
NamedMistakes name_mistakes(const ScoredSubmission& scored, const Resources& resources);

struct Causes {
  std::vector<MinimalTrace> minimal_traces;
  std::vector<Suspect> suspects;
};
Causes find_causes(const ScoredSubmission& scored, const NamedMistakes& mistakes, const Resources& resources);

}  // namespace heapgrade::explain
