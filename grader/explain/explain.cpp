#include "grader/explain/explain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/core/compile/prebuilt.hpp"
#include "grader/core/trace/format.hpp"
#include "grader/explain/mistakes/diagnose.hpp"
#include "grader/explain/mistakes/minimal.hpp"
#include "grader/explain/suspects/suspects.hpp"

namespace heapgrade::explain {
namespace {

// The graded submission that `find_causes` works from.
struct Graded {
  const PluginUnderTest& under_test;
  const ScoredSubmission& scored;
  const std::vector<Outcome>& outcomes;  // the judge's outcomes, with their mistakes named
  const std::optional<Sources>& sources = scored.submission.sources;  // none for a prebuilt plugin
};

void add_minimal_traces(const Graded& graded, std::vector<Minimal>& minimals, Causes& causes) {
  const TraceSyntax syntax = graded.under_test.lab.syntax;
  std::vector<Backtrace> backtraces;
  backtraces.reserve(minimals.size());
  for (const Minimal& minimal : minimals) backtraces.push_back(minimal.finding.frames);
  const std::vector<CallStack> stacks =
      locate(graded.under_test.plugin, backtraces, graded.scored.own_files, graded.under_test.stop);
  for (size_t i = 0; i < minimals.size(); ++i) {
    Minimal& minimal = minimals[i];
    minimal.trace.name = fmt::format("minimal-{}.{}", i + 1, trace_extension(syntax));
    causes.minimal_traces.push_back({.name = minimal.trace.name,
                                     .source = minimal.source,
                                     .verdict = minimal.finding.verdict,
                                     .ops = minimal.trace.ops.size(),
                                     .text = format_trace(minimal.trace, syntax),
                                     .failure = to_failure(minimal.finding, minimal.trace, stacks[i]),
                                     .output = minimal.output});
  }
}

// Returns true if the logged run failed where the original did. A plugin's logging copy runs the same
// instructions, so an earlier failure is caused by the copy itself: it cannot catch an exception, for
// example.
bool fails_alike(const AccessLog& access_log, const Finding& finding) {
  return access_log.ops.size() == finding.op + 1 || finding.verdict == Verdict::timeout;
}

void add_suspects(const Graded& graded, const Plugin& watched, std::future<std::string>& warnings,
                  const Minimal& minimal, unsigned threads, Causes& causes) {
  std::vector<SampleTrace> sample_traces =
      comparisons(graded.under_test.lab, graded.scored.traces, graded.scored.report);
  for (SampleTrace& sample_trace : sample_traces) {
    const auto& finding =
        graded.outcomes[static_cast<size_t>(sample_trace.trace - graded.scored.traces.data())].finding;
    if (finding && finding->op == sample_trace.last_op) sample_trace.finding = &*finding;
  }
  sample_traces.insert(sample_traces.begin(), {&minimal.trace, minimal.finding.op, &minimal.finding});
  CodeMap code(watched, graded.scored.own_files, graded.under_test.stop);
  const Lab& lab = graded.under_test.lab;
  if (!minimal.finding.counter_diagnosis.empty() || minimal.finding.diagnosis == Diagnosis::wrong_available) {
    causes.suspects = named_by_lab(minimal.finding, minimal.trace, lab, code);
    if (!causes.suspects.empty() || !minimal.finding.disagreement) return;
  }
  const FaultSearch search(
      lab, sample_traces,
      log_sample_traces({lab, watched, graded.under_test.stop}, sample_traces, code, threads), code);
  if (search.access_logs().front().ended_paused && minimal.finding.verdict == Verdict::heap_inconsistent) {
    causes.suspects = named_by_lab(minimal.finding, minimal.trace, lab, code);
  } else if (search.recurs() &&
             (graded.sources || fails_alike(search.access_logs().front(), minimal.finding))) {
    causes.suspects = name_suspects(search, code);
    const auto& seen = search.access_logs().front().finding;
    if (!lab.dump && seen)
      add_warning(warnings.get(), seen->verdict != minimal.finding.verdict, causes.suspects);
  } else if (graded.sources && minimal.finding.verdict != Verdict::timeout) {
    causes.suspects = undefined_suspects(search, code, warnings.get());
    if (causes.suspects.empty())
      causes.minimal_traces.front().failure.message +=
          " It passes when your code is built without optimisation, which points to undefined behaviour.";
  }
}

}  // namespace

NamedMistakes name_mistakes(const ScoredSubmission& scored, const Resources& resources) {
  NamedMistakes mistakes;
  std::vector<size_t> traces;
  for (size_t i = 0; i < scored.outcomes.size(); ++i) {
    const std::optional<Finding>& finding = scored.outcomes[i].finding;
    if (!finding || !finding->disagreement) continue;
    mistakes[i] = *finding;
    traces.push_back(i);
  }
  if (traces.empty() || !scored.build.plugin) return {};
  const Judge judge({scored.lab, *scored.build.plugin, resources.stop}, scored.reference, scored.variant);
  for_each_index(traces.size(), resources.threads, [&](size_t n) {
    diagnose(mistakes.at(traces[n]), scored.lab, scored.traces[traces[n]]);
    name_pinned_choice(mistakes.at(traces[n]), judge, scored.traces[traces[n]]);
  });
  return mistakes;
}

Causes find_causes(const ScoredSubmission& scored, const NamedMistakes& mistakes,
                   const Resources& resources) {
  if (!scored.build.plugin) return {};
  const PluginUnderTest under_test{scored.lab, *scored.build.plugin, resources.stop};
  std::vector<Outcome> outcomes = scored.outcomes;
  for (const auto& [trace, finding] : mistakes) outcomes.at(trace).finding = finding;
  const Graded graded{under_test, scored, outcomes};

  // The logging build and the compiler's warnings are made while the trace is being cut down.
  const Compiler compiler(scored.lab, resources.cache, resources.stop);
  auto watched = std::async(resources.threads > 1 ? std::launch::async : std::launch::deferred, [&] {
    return graded.sources ? compiler.build_watched(*graded.sources, scored.build)
                          : logging_copy(scored.lab, under_test.plugin, resources.stop);
  });
  auto warnings = std::async(
      resources.threads > 1 && !scored.lab.dump ? std::launch::async : std::launch::deferred,
      [&] { return graded.sources ? compiler.warnings_about(*graded.sources, scored.build) : ""; });
  std::vector<Minimal> minimals = find_minimal_traces(under_test, scored.reference, scored.variant,
                                                      scored.traces, outcomes, resources.threads);

  Causes causes;
  add_minimal_traces(graded, minimals, causes);
  if (minimals.empty() || minimals.front().finding.is_of_dump_function()) return causes;
  try {
    if (const std::optional<Plugin> plugin = watched.get())
      add_suspects(graded, *plugin, warnings, minimals.front(), resources.threads, causes);
  } catch (const Cancelled&) {
    throw;
  } catch (const std::exception& error) {
    // Swallows the error, so that the minimal traces are still returned: the student's code can forge a log
    // that makes the analysis throw. Only a shortage of the machine's resources is passed on.
    if (is_shortage(error)) throw;
  }
  return causes;
}

}  // namespace heapgrade::explain
