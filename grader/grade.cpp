#include "grader/grade.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/compile/compile.hpp"
#include "grader/compile/locate.hpp"
#include "grader/judge/dump_judge.hpp"
#include "grader/judge/runner.hpp"
#include "grader/judge/validity.hpp"
#include "grader/lab/score.hpp"

namespace heapgrade {
namespace {

// Loads a plugin once with no trace in sight, so that what it says of itself is safe to pass on.
void check_abi(const Subject& subject) {
  Runner runner(subject, {}, false);
  const auto halt = runner.load();
  const std::string advice =
      " Rebuild it against this grader's heapgrade_plugin.h, or send the lab's source file.";
  if (!halt && subject.lab.dump && !runner.has_dump())
    throw InputError("This lab compares heap dumps, but the plugin has no dump function." + advice);
  if (!halt) return;
  // Any other misbehaviour gets its verdict on each trace.
  if (const Finding finding = explain_halt(*halt, subject); finding.verdict == Verdict::init_failed)
    throw InputError(finding.message + advice);
}

TraceResult to_result(const Trace& trace, Outcome outcome, std::optional<SourceLocation> location) {
  TraceResult result{.name = trace.name, .hidden = trace.hidden, .ops = trace.ops.size()};
  result.utilization = outcome.utilization;
  result.heap_bytes = outcome.heap_bytes;
  result.output = std::move(outcome.output);
  result.notes = trace.warnings;
  if (auto& finding = outcome.finding) {
    result.verdict = finding->verdict;
    const std::string operation =
        finding->op == 0 ? "initialisation" : describe(trace.ops.at(finding->op - 1));
    result.failure = {finding->op, operation, std::move(finding->message), std::move(location),
                      std::move(finding->diff)};
  }
  return result;
}

class Grading {
 public:
  Grading(const Lab& lab, const std::vector<Trace>& traces, const Resources& resources)
      : lab_(lab), traces_(traces), resources_(resources), compiler_(lab, resources.cache, resources.stop) {
    report_.lab = lab.name;
    report_.lab_version = lab.version;
    report_.max_score = lab.max_score();
  }

  Report run(const FileSet& upload, const SubmissionRules& rules) && {
    std::optional<Plugin> plugin;
    try {
      plugin = make_plugin(open_submission(rules, upload));
    } catch (const InputError& error) {
      report_.status = Status::rejected;
      report_.message = error.what();
    }
    if (!plugin) return std::move(report_);

    const Subject subject{lab_, *plugin, resources_.stop};
    add_results(*plugin, lab_.dump ? judge_dumps(subject) : judge_validities(subject));
    add_reference_measures();
    score_report(lab_, traces_, report_);
    return std::move(report_);
  }

 private:
  bool is_scored_against_reference() const { return std::ranges::any_of(lab_.parts, &Part::relative); }

  std::optional<Plugin> make_plugin(const Submission& submission) {
    Build build;
    // With a cold cache, the lab's own parts compile beside the submission.
    for_each_index(2, resources_.threads, [&](size_t job) {
      if (job == 0) {
        build = submission.sources ? compiler_.build(*submission.sources)
                                   : Build{.plugin = accept_prebuilt(lab_, submission.plugin.value_or("")),
                                           .has_own_entry = true};
        return;
      }
      report_.toolchain = compiler_.toolchain();
      compiler_.adapter();
      if (lab_.dump || is_scored_against_reference()) reference_ = compiler_.reference();
    });
    if (submission.sources) {
      for (const auto& [name, content] : submission.sources->files)
        own_files_.insert(std::filesystem::path(name).filename());
    }
    report_.compiler_output = build.output;
    report_.message = build.problem;
    if (!build.plugin) report_.status = Status::compile_error;
    if (build.plugin && build.has_own_entry) check_abi({lab_, *build.plugin, resources_.stop});
    return std::move(build.plugin);
  }

  std::vector<Outcome> judge_dumps(const Subject& subject) const {
    std::vector<const Trace*> traces;
    traces.reserve(traces_.size());
    for (const Trace& trace : traces_) traces.push_back(&trace);
    return DumpJudge(subject, reference_).judge(traces, resources_.threads);
  }

  // The longest go first, so that the cores finish together.
  std::vector<Outcome> judge_validities(const Subject& subject) const {
    std::vector<size_t> order(traces_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](size_t i) { return traces_[i].ops.size(); });
    std::vector<Outcome> outcomes(traces_.size());
    for_each_index(order.size(), resources_.threads,
                   [&](size_t i) { outcomes[order[i]] = judge_validity(subject, traces_[order[i]]); });
    return outcomes;
  }

  void add_results(const Plugin& plugin, std::vector<Outcome> outcomes) {
    // Each kind is looked up alone, or a hidden trace could crowd a public one's location out of the answer.
    std::vector<std::optional<SourceLocation>> locations(traces_.size());
    for (const bool hidden : {false, true}) {
      std::vector<Backtrace> backtraces(traces_.size());
      for (size_t i = 0; i < traces_.size(); ++i) {
        if (const auto& finding = outcomes[i].finding; finding && traces_[i].hidden == hidden)
          backtraces[i] = finding->frames;
      }
      auto found = locate(plugin, backtraces, own_files_, resources_.stop);
      for (size_t i = 0; i < traces_.size(); ++i) {
        if (found[i]) locations[i] = std::move(found[i]);
      }
    }
    for (size_t i = 0; i < traces_.size(); ++i)
      report_.traces.push_back(to_result(traces_[i], std::move(outcomes[i]), locations[i]));
  }

  // Where the reference cannot serve a trace, there is no mark to fall short of.
  void add_reference_measures() {
    if (!is_scored_against_reference()) return;
    for_each_index(traces_.size(), resources_.threads, [&](size_t i) {
      const Trace& trace = traces_[i];
      TraceResult& result = report_.traces[i];
      if (!result.utilization || trace.peak_bytes == 0) return;
      const std::string_view ops(reinterpret_cast<const char*>(trace.ops.data()),
                                 trace.ops.size() * sizeof(Op));
      const std::string heap =
          resources_.cache.fetch(compiler_.cache_key(Digest().add(ops).add(trace.settings).hex()), [&] {
            return std::to_string(
                judge_validity({lab_, reference_, resources_.stop}, trace).heap_bytes.value_or(0));
          });
      if (const int64_t bytes = parse_integer(heap).value_or(0); bytes > 0) {
        result.reference_utilization = static_cast<double>(trace.peak_bytes) / static_cast<double>(bytes);
      }
    });
  }

  const Lab& lab_;
  const std::vector<Trace>& traces_;
  const Resources& resources_;
  Compiler compiler_;
  Plugin reference_;
  std::set<std::string> own_files_;
  Report report_;
};

}  // namespace

Report grade(const Lab& lab, const std::vector<Trace>& traces, const FileSet& upload,
             const Resources& resources) {
  return Grading(lab, traces, resources).run(upload, lab.submission);
}

Report grade_reference(const Lab& lab, const std::vector<Trace>& traces, const Resources& resources) {
  SubmissionRules rules = lab.submission;
  rules.accepts_source = true;
  return Grading(lab, traces, resources).run(lab.folder("reference"), rules);
}

}  // namespace heapgrade
