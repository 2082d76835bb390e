// Files in, report out: the one path that every submission takes, from the command line, a batch or the
// queue.
//
// A submission is first scored, and then explained. The explainers can only read the scored result, and what
// they return has no room for a score or a verdict. If one of them fails, the report stands without its part.
#pragma once

#include <functional>
#include <vector>

#include "grader/explain/advice/review.hpp"
#include "grader/explain/explain.hpp"

namespace heapgrade {

// A callback that gets the report early, before its minimal traces and suspects are sought. It is called only
// if there is a failure to explain.
using ScoreListener = std::function<void(const Report&)>;

// Returns a report that is not redacted. It throws as `score_submission` does. Once `on_scored` has been
// called, it also throws if the machine is short of something, so that the explanation can be sought again.
Report grade(const Lab& lab, const std::vector<Trace>& traces, const FileSet& upload,
             const Resources& resources, const ScoreListener& on_scored = {});

// Grades while the traces are yet to be read. They are read into `traces` while the submission compiles.
Report grade_while_reading(const Lab& lab, const std::function<std::vector<Trace>()>& read_traces,
                           std::vector<Trace>& traces, const FileSet& upload, const Resources& resources);

// Grades the lab's reference as a submission would be graded.
Report grade_reference(const Lab& lab, const std::vector<Trace>& traces, const Resources& resources);

// The steps that follow scoring. A test may replace them.
struct Explainers {
  std::function<decltype(explain::name_mistakes)> name_mistakes = explain::name_mistakes;
  std::function<decltype(explain::review_performance)> review_performance = explain::review_performance;
  std::function<decltype(explain::find_causes)> find_causes = explain::find_causes;
};

// The second half of `grade`.
Report explain_score(const ScoredSubmission& scored, const FileSet& upload, const Resources& resources,
                     const ScoreListener& on_scored = {}, const Explainers& explainers = {});

}  // namespace heapgrade
