// The entry point to everything that decides a score.
//
// score_submission finds the files to grade (open_submission), builds a plugin (Compiler::build or
// accept_prebuilt), plays each trace (Judge::judge_all), tests the heap checker (judge_checker), measures the
// reference (reference_baseline), grades exercises (judge_exercise) and adds up points (score_report).
//
// This library links without the code that explains failures. That code gets the result as a constant, so it
// cannot change a score.
#pragma once

#include <functional>

#include "grader/base/resources.hpp"
#include "grader/core/compile/compile.hpp"
#include "grader/core/judge/baseline.hpp"
#include "grader/core/lab/score.hpp"

namespace heapgrade {

// Holds a submission's score and the evidence for it. `lab` and `traces` must outlive this struct.
struct ScoredSubmission {
  const Lab& lab;
  const std::vector<Trace>& traces;
  Report report;  // lists the results for `traces` first, and then any exercises

  Submission submission;
  Build build;                      // it has a plugin if, and only if, the report's status is `graded`
  Plugin reference;                 // empty unless the lab needs one
  size_t variant = 0;               // the index of the variant by which the submission was judged
  std::set<std::string> own_files;  // the names of the student's source files

  // Each of these vectors has one element for each trace.
  std::vector<Outcome> outcomes;
  std::vector<TraceScoring> scorings;
  std::vector<std::optional<Baseline>> baselines;  // empty where scoring had no need of one
};

// Whatever is wrong with the submission is in the report. An exception means that the fault lies elsewhere:
// InputError for a trace that cannot be played, Cancelled, or anything else for our own failure.
//
// If `read_traces` is given, it is called while the submission compiles, and must fill `traces`.
ScoredSubmission score_submission(const Lab& lab, const std::vector<Trace>& traces, const FileSet& upload,
                                  const Resources& resources, const std::function<void()>& read_traces = {});

}  // namespace heapgrade
