#include "grader/core/score_submission.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/core/compile/locate.hpp"
#include "grader/core/compile/prebuilt.hpp"
#include "grader/core/judge/checker.hpp"
#include "grader/core/judge/exercise.hpp"
#include "grader/core/judge/halt_finding.hpp"
#include "grader/core/judge/judge.hpp"
#include "grader/core/judge/validity.hpp"
#include "grader/core/run/runner_pool.hpp"

namespace heapgrade {
namespace {

// Throws InputError if the plugin cannot be loaded, or lacks a dump function that the lab needs. It is loaded
// without any trace, so that its error messages cannot leak one and are safe to show.
void check_abi(const PluginUnderTest& under_test) {
  Runner runner(under_test, {}, {}, RunKind::plain);
  const auto halt = runner.load();
  if (!halt && under_test.lab.dump && !runner.has_dump())
    throw InputError(
        "This lab compares heap dumps, but the plugin has no dump function. Set `dump` in its table. The "
        "lab's specification says what to report, and a plugin starter has one that works.");
  if (!halt) return;
  // Only a failure to load rejects the submission here. Any other fault will recur, and be reported, on each
  // trace.
  if (const Finding finding = halt_finding(*halt, under_test); finding.verdict == Verdict::init_failed)
    throw InputError(finding.message);
}

TraceResult to_result(const Trace& trace, const Outcome& outcome, const CallStack& stack) {
  TraceResult result{.name = trace.name, .hidden = trace.hidden, .ops = trace.ops.size()};
  result.utilization = outcome.utilization;
  result.heap_bytes = outcome.heap_bytes;
  result.work = outcome.work;
  result.cpu_ms = outcome.cpu_ms;
  result.flags = outcome.flags;
  result.output = outcome.output;
  result.notes = trace.warnings;
  result.notes.insert(result.notes.end(), outcome.notes.begin(), outcome.notes.end());
  if (outcome.finding) {
    result.verdict = outcome.finding->verdict;
    result.failure = to_failure(*outcome.finding, trace, stack);
  }
  return result;
}

class Scoring {
 public:
  Scoring(ScoredSubmission& scored, const Resources& resources, const std::function<void()>& read_traces)
      : scored_(scored),
        lab_(scored.lab),
        traces_(scored.traces),
        report_(scored.report),
        resources_(resources),
        read_traces_(read_traces),
        compiler_(lab_, resources.cache, resources.stop) {}

  void run(const FileSet& upload) {
    build_or_reject(upload);
    if (!scored_.build.plugin) return;
    const Plugin& plugin = *scored_.build.plugin;
    Judge judge({.lab = lab_, .plugin = plugin, .stop = resources_.stop, .runner_pool = &runner_pool_},
                scored_.reference);
    scored_.outcomes = judge.judge_all(traces_, resources_.threads);
    scored_.variant = judge.variant();
    runner_pool_.dismiss();
    try_checker({lab_, plugin, resources_.stop}, scored_.submission, scored_.outcomes);
    add_results(plugin, scored_.outcomes);
    add_reference_measures();
    add_exercises(scored_.submission.answers);
    score_report(lab_, scored_.scorings, report_);
  }

 private:
  void build_or_reject(const FileSet& upload) {
    try {
      scored_.submission = open_submission(lab_.submission, upload);
      make_plugin(scored_.submission);
    } catch (const InputError& error) {
      need_traces();  // throws if a trace is faulty, which must not be blamed on the submission
      scored_.build.plugin.reset();
      report_.status = Status::rejected;
      report_.message = error.what();
    }
  }

  void need_traces() {
    if (!scored_.baselines.empty()) return;
    if (read_traces_) read_traces_();
    scored_.baselines.resize(traces_.size());
  }

  // Does set-up that does not need the submission, such as reading traces, while the submission compiles. It
  // stops once `is_built` returns true, and the rest is done when it is needed.
  void prepare(const std::function<bool()>& is_built) {
    need_traces();
    report_.toolchain = compiler_.toolchain();
    compiler_.adapter();
    if (lab_.traits.needs_reference) scored_.reference = compiler_.reference();
    for (size_t i = 0; i < traces_.size() && lab_.traits.is_scored_against_reference && !is_built(); ++i)
      baseline_for(i);
    runner_pool_.prepare(traces_, resources_.threads, is_built);
  }

  void make_plugin(const Submission& submission) {
    const bool has_spare_core = resources_.threads > 1;
    auto building = std::async(has_spare_core ? std::launch::async : std::launch::deferred, [&] {
      return submission.sources ? compiler_.build(*submission.sources, resources_.threads)
                                : accept_prebuilt(lab_, submission.plugin.value_or(""), resources_.stop);
    });
    prepare([&] { return building.wait_for(std::chrono::seconds(0)) != std::future_status::timeout; });
    Build& build = scored_.build = building.get();
    note_files(submission, build);
    if (!build.second_compiler.empty()) report_.toolchain = build.second_compiler;
    report_.compiler_output = build.output;
    report_.message = build.problem;
    if (!build.advice.empty()) report_.notes.push_back(build.advice);
    if (build.plugin) report_.repeatable = build.plugin->speed != SpeedMeasure::time;
    if (build.plugin && !build.unmeterable.empty()) {
      report_.flags.push_back(
          fmt::format("This code's work cannot be counted, because it uses {}. It earns no points for speed "
                      "until that is taken out.",
                      build.unmeterable));
    }
    if (!build.plugin) report_.status = Status::compile_error;
    if (build.plugin && build.plugin->has_own_entry) check_abi({lab_, *build.plugin, resources_.stop});
  }

  // Tests the student's heap checker. Some courses' skeletons enable the checker with a macro, so a checker
  // that seems to do nothing is also tried with that macro defined.
  void try_checker(const PluginUnderTest& under_test, const Submission& submission,
                   std::vector<Outcome>& outcomes) const {
    std::vector<size_t> tried;
    for (size_t i = 0; i < traces_.size(); ++i) {
      const bool is_wanted = std::ranges::any_of(lab_.parts, [&](const Part& part) {
        return part.measure == Measure::checker && lab_.feeds(part, traces_[i].name);
      });
      if (is_wanted && !outcomes[i].finding) tried.push_back(i);
    }
    const auto try_all = [&](const PluginUnderTest& each) {
      std::vector<CheckerResult> results(tried.size());
      for_each_index(tried.size(), resources_.threads,
                     [&](size_t n) { results[n] = judge_checker(each, traces_[tried[n]]); });
      return results;
    };
    std::vector<CheckerResult> results = try_all(under_test);
    const bool is_idle =
        std::ranges::any_of(results, [](const CheckerResult& result) { return result.features.size() == 1; });
    if (const auto debug = is_idle ? build_with_checker_macro(submission) : std::nullopt) {
      const auto better = [](const CheckerResult& one, const CheckerResult& other) {
        return other.features.size() > one.features.size() ? other : one;
      };
      std::ranges::transform(results, try_all({lab_, *debug, resources_.stop}), results.begin(), better);
    }
    for (size_t n = 0; n < tried.size(); ++n) {
      outcomes[tried[n]].features.merge(results[n].features);
      if (!results[n].note.empty()) outcomes[tried[n]].notes.push_back(results[n].note);
    }
  }

  std::optional<Plugin> build_with_checker_macro(const Submission& submission) const {
    const std::string& macro = lab_.build.checker_macro;
    const auto tests_it = [&](const auto& file) { return file.second.find(macro) != std::string::npos; };
    if (macro.empty() || !submission.sources || std::ranges::none_of(submission.sources->files, tests_it))
      return std::nullopt;
    Lab debugging = lab_;
    debugging.build.flags.push_back("-D" + macro);
    return Compiler(debugging, resources_.cache, resources_.stop)
        .build(*submission.sources, resources_.threads)
        .plugin;
  }

  void note_files(const Submission& submission, const Build& build) {
    if (submission.sources) {
      for (const auto& [name, path] : submission.sources->paths) {
        if (std::ranges::count(build.unused_helpers, name) != 0) continue;
        scored_.own_files.insert(std::filesystem::path(name).filename());
        if (std::ranges::count(report_.files, path) == 0) report_.files.push_back(path);
      }
    }
    report_.files.insert(report_.files.end(), submission.other_paths.begin(), submission.other_paths.end());
    report_.passed_over = submission.passed_over;
  }

  void add_results(const Plugin& plugin, const std::vector<Outcome>& outcomes) {
    // Converts backtraces to source lines in two calls, one for public traces and one for hidden ones.
    // addr2line's output is limited, and hidden traces must not crowd a public one out of it.
    std::array<std::vector<CallStack>, 2> stacks;
    for (const bool hidden : {false, true}) {
      std::vector<Backtrace> backtraces(traces_.size());
      for (size_t i = 0; i < traces_.size(); ++i) {
        if (const auto& finding = outcomes[i].finding; finding && traces_[i].hidden == hidden)
          backtraces[i] = finding->frames;
      }
      stacks.at(hidden ? 1 : 0) = locate(plugin, backtraces, scored_.own_files, resources_.stop);
    }
    for (size_t i = 0; i < traces_.size(); ++i) {
      const Trace& trace = traces_[i];
      report_.traces.push_back(to_result(trace, outcomes[i], stacks.at(trace.hidden ? 1 : 0)[i]));
      scored_.scorings.push_back({trace.weight, trace.scores_utilization && trace.peak_bytes > 0,
                                  trace.scores_speed, outcomes[i].features,
                                  reuse_on(trace, outcomes[i].heap_bytes), !plugin.has_own_entry});
    }
    for (const Part& part : lab_.parts) {
      if (part.judged_by_adapter && plugin.has_own_entry)
        report_.notes.push_back(fmt::format(
            "The part \"{}\" can be judged only in source, so it is left out, and the others count for more.",
            printable_line(part.name)));
    }
  }

  // Returns whether the student answered another exercise that counts towards the same part.
  bool is_partly_answered(const Exercise& exercise, const FileSet& answers) const {
    return std::ranges::any_of(lab_.parts, [&](const Part& part) {
      return lab_.only_makes_up(part) && lab_.feeds(part, exercise.file) &&
             std::ranges::any_of(answers, [&](const auto& answer) { return lab_.feeds(part, answer.first); });
    });
  }

  void add_exercises(const FileSet& answers) {
    for (const Exercise& exercise : lab_.exercises) {
      const auto answer =
          answers.contains(exercise.file) ? std::optional(answers.at(exercise.file)) : std::nullopt;
      if (!answer && !lab_.submission.answers_required && !is_partly_answered(exercise, answers)) continue;
      report_.traces.push_back(judge_exercise({lab_, scored_.reference, resources_.stop}, exercise, answer));
      scored_.scorings.push_back({.scores_utilization = false, .scores_speed = false});
    }
  }

  const Baseline& baseline_for(size_t i) {
    std::optional<Baseline>& baseline = scored_.baselines[i];
    if (!baseline)
      baseline = reference_baseline({lab_, scored_.reference, resources_.stop}, traces_[i], resources_.cache,
                                    compiler_.cache_key("mark"));
    return *baseline;
  }

  // Adds the reference's measurements to each trace's result, for parts that are scored against them. A trace
  // that the reference cannot serve gets none, so the submission cannot fall short on it.
  void add_reference_measures() {
    if (!lab_.traits.is_scored_against_reference) return;
    for_each_index(traces_.size(), resources_.threads, [&](size_t i) {
      TraceResult& result = report_.traces[i];
      if (!result.heap_bytes || baseline_for(i).heap_bytes == 0) return;
      if (result.utilization)
        result.reference_utilization =
            static_cast<double>(traces_[i].peak_bytes) / static_cast<double>(baseline_for(i).heap_bytes);
      if (result.work) result.reference_work = baseline_for(i).work;
      if (!result.cpu_ms) return;
      // Times the reference now, and does not cache the result, because times are comparable only within one
      // grading run and with the same checks.
      Plugin timed = scored_.reference;
      timed.speed = SpeedMeasure::time;
      result.reference_cpu_ms = judge_validity({lab_, timed, resources_.stop}, traces_[i]).cpu_ms;
    });
  }

  ScoredSubmission& scored_;
  const Lab& lab_;
  const std::vector<Trace>& traces_;
  Report& report_;
  const Resources& resources_;
  const std::function<void()>& read_traces_;
  RunnerPool runner_pool_{lab_};
  Compiler compiler_;
};

}  // namespace

ScoredSubmission score_submission(const Lab& lab, const std::vector<Trace>& traces, const FileSet& upload,
                                  const Resources& resources, const std::function<void()>& read_traces) {
  ScoredSubmission scored{
      lab, traces, {.lab = lab.name, .lab_version = lab.version, .max_score = lab.max_score()}};
  Scoring(scored, resources, read_traces).run(upload);
  return scored;
}

}  // namespace heapgrade
