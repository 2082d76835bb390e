// Everything that decides a score: unpack, compile, judge each trace, and add up the parts.
//
// This library links without anything that explains. Explainers are given its result as a constant.
#pragma once

#include <functional>

#include "grader/base/resources.hpp"
#include "grader/core/compile/compile.hpp"
#include "grader/core/judge/baseline.hpp"
#include "grader/core/lab/score.hpp"

namespace heapgrade {

// A submission's score, with the evidence that it came from. It refers to `lab` and `traces`, which must
// outlive it.
struct ScoredSubmission {
  const Lab& lab;
  const std::vector<Trace>& traces;
  Report report;  // its first traces are those of `traces`, and any exercises follow them

  Submission submission;
  Build build;                      // it has a plugin if, and only if, the report's status is `graded`
  Plugin reference;                 // empty unless the lab needs one
  size_t variant = 0;               // the combination of the lab's open choices by which it was judged
  std::set<std::string> own_files;  // the names of the student's source files

  // Each of these has an element for each trace.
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
