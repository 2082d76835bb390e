#include "grader/grade.hpp"

#include "grader/base/error.hpp"
#include "grader/core/lab/load.hpp"
#include "grader/explain/lab_guess/guess_lab.hpp"
#include "grader/explain/mistakes/minimal.hpp"

namespace heapgrade {
namespace {

enum class OnShortage : uint8_t { go_on, give_up };

// Runs one step of explaining. If the step throws, the report says so, and is otherwise left as it was.
void attempt(Report& report, const std::function<void()>& step, OnShortage on_shortage = OnShortage::go_on) {
  try {
    step();
  } catch (const Cancelled&) {
    throw;
  } catch (const std::exception& error) {
    if (on_shortage == OnShortage::give_up && is_shortage(error)) throw;
    const std::string note =
        "The grader could not make part of its explanation. That does not affect the score.";
    if (report.notes.empty() || report.notes.back() != note) report.notes.push_back(note);
  }
}

void add_mistakes(const ScoredSubmission& scored, const explain::NamedMistakes& mistakes, Report& report) {
  for (const auto& [trace, finding] : mistakes) {
    std::optional<Failure>& failure = report.traces.at(trace).failure;
    if (!failure) continue;
    const Failure named = to_failure(finding, scored.traces.at(trace));
    failure->message = named.message;
    failure->diagnosis = named.diagnosis;
    failure->diff = named.diff;
  }
}

void add_review(explain::Review review, Report& report) {
  report.advice = std::move(review.advice);
  for (const auto& [trace, space] : review.spaces) report.traces.at(trace).space = space;
}

void add_causes(explain::Causes causes, Report& report) {
  report.minimal_traces = std::move(causes.minimal_traces);
  report.suspects = std::move(causes.suspects);
}

}  // namespace

Report explain_score(const ScoredSubmission& scored, const FileSet& upload, const Resources& resources,
                     const ScoreListener& on_scored, const Explainers& explainers) {
  Report report = scored.report;
  if (report.status != Status::graded) {
    attempt(report, [&] { report.message += explain::suggest_lab(scored.lab, upload); });
    return report;
  }
  explain::NamedMistakes mistakes;
  attempt(report,
          [&] { add_mistakes(scored, mistakes = explainers.name_mistakes(scored, resources), report); });
  if (!resources.explains) return report;
  attempt(report, [&] { add_review(explainers.review_performance(scored, resources), report); });
  if (!explain::is_worth_cutting_down(scored.traces, scored.outcomes)) return report;
  if (on_scored) on_scored(report);
  attempt(
      report, [&] { add_causes(explainers.find_causes(scored, mistakes, resources), report); },
      on_scored ? OnShortage::give_up : OnShortage::go_on);
  return report;
}

Report grade(const Lab& lab, const std::vector<Trace>& traces, const FileSet& upload,
             const Resources& resources, const ScoreListener& on_scored) {
  return explain_score(score_submission(lab, traces, upload, resources), upload, resources, on_scored);
}

Report grade_while_reading(const Lab& lab, const std::function<std::vector<Trace>()>& read_traces,
                           std::vector<Trace>& traces, const FileSet& upload, const Resources& resources) {
  return explain_score(score_submission(lab, traces, upload, resources, [&] { traces = read_traces(); }),
                       upload, resources);
}

Report grade_reference(const Lab& lab, const std::vector<Trace>& traces, const Resources& resources) {
  Lab own = as_for_reference(lab).value_or(lab);
  own.submission.accepts_source = true;
  return grade(own, traces, own.folder("reference"), resources);
}

}  // namespace heapgrade
