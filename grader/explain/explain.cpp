#include "grader/explain/explain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "grader/base/error.hpp"
#include "grader/core/compile/prebuilt.hpp"
#include "grader/core/trace/format.hpp"
#include "grader/explain/mistakes/minimal.hpp"
#include "grader/explain/suspects/suspects.hpp"

namespace heapgrade::explain {
namespace {

void add_minimal_traces(const Graded& graded, std::vector<Minimal>& minimals, Report& report) {
  const TraceSyntax syntax = graded.subject.lab.syntax;
  std::vector<Backtrace> backtraces;
  backtraces.reserve(minimals.size());
  for (const Minimal& minimal : minimals) backtraces.push_back(minimal.finding.frames);
  const std::vector<CallStack> stacks =
      locate(graded.subject.plugin, backtraces, graded.own_files, graded.subject.stop);
  for (size_t i = 0; i < minimals.size(); ++i) {
    Minimal& minimal = minimals[i];
    minimal.trace.name = fmt::format("minimal-{}.{}", i + 1, trace_extension(syntax));
    report.minimal_traces.push_back({.name = minimal.trace.name,
                                     .source = minimal.source,
                                     .verdict = minimal.finding.verdict,
                                     .ops = minimal.trace.ops.size(),
                                     .text = format_trace(minimal.trace, syntax),
                                     .failure = to_failure(minimal.finding, minimal.trace, stacks[i]),
                                     .output = minimal.output});
  }
}

// A plugin's logging copy runs the same instructions, so it fails at the same operation. If it fails sooner,
// that is the copy's doing: it cannot catch an exception, for example.
bool fails_alike(const AccessLog& access_log, const Finding& finding) {
  return access_log.ops.size() == finding.op + 1 || finding.verdict == Verdict::timeout;
}

void add_suspects(const Graded& graded, const Plugin& watched, std::future<std::string>& warnings,
                  const Minimal& minimal, unsigned threads, Report& report) {
  std::vector<SampleTrace> sample_traces = comparisons(graded.subject.lab, graded.traces, report);
  for (SampleTrace& sample_trace : sample_traces) {
    const auto& finding =
        graded.outcomes[static_cast<size_t>(sample_trace.trace - graded.traces.data())].finding;
    if (finding && finding->op == sample_trace.last_op) sample_trace.finding = &*finding;
  }
  sample_traces.insert(sample_traces.begin(), {&minimal.trace, minimal.finding.op, &minimal.finding});
  CodeMap code(watched, graded.own_files, graded.subject.stop);
  const Lab& lab = graded.subject.lab;
  if (!minimal.finding.counter_diagnosis.empty() || minimal.finding.diagnosis == Diagnosis::wrong_available) {
    report.suspects = named_by_lab(minimal.finding, minimal.trace, lab, code);
    if (!report.suspects.empty() || !minimal.finding.disagreement) return;
  }
  const FaultSearch search(
      lab, sample_traces,
      log_sample_traces({lab, watched, graded.subject.stop}, sample_traces, code, threads), code);
  if (search.access_logs().front().ended_paused && minimal.finding.verdict == Verdict::heap_inconsistent) {
    report.suspects = named_by_lab(minimal.finding, minimal.trace, lab, code);
  } else if (search.recurs() &&
             (graded.sources || fails_alike(search.access_logs().front(), minimal.finding))) {
    report.suspects = name_suspects(search, code);
    const auto& seen = search.access_logs().front().finding;
    if (!lab.dump && seen)
      add_warning(warnings.get(), seen->verdict != minimal.finding.verdict, report.suspects);
  } else if (graded.sources && minimal.finding.verdict != Verdict::timeout) {
    report.suspects = undefined_suspects(search, code, warnings.get());
    if (report.suspects.empty())
      report.minimal_traces.front().failure.message +=
          " It passes when your code is built without optimisation, which points to undefined behaviour.";
  }
}

}  // namespace

void explain_failures(const Graded& graded, const Resources& resources, Report& report) {
  try {
    auto watched = std::async(resources.threads > 1 ? std::launch::async : std::launch::deferred, [&] {
      return graded.sources ? graded.compiler.build_watched(*graded.sources, graded.build)
                            : logging_copy(graded.subject.lab, graded.subject.plugin, graded.subject.stop);
    });
    auto warnings = std::async(
        resources.threads > 1 && !graded.subject.lab.dump ? std::launch::async : std::launch::deferred,
        [&] { return graded.sources ? graded.compiler.warnings_about(*graded.sources, graded.build) : ""; });
    std::vector<Minimal> minimals = find_minimal_traces(graded.subject, graded.reference, graded.variant,
                                                        graded.traces, graded.outcomes, resources.threads);
    add_minimal_traces(graded, minimals, report);
    if (minimals.empty() || minimals.front().finding.is_of_dump_function()) return;
    if (const std::optional<Plugin> plugin = watched.get())
      add_suspects(graded, *plugin, warnings, minimals.front(), resources.threads, report);
  } catch (const Cancelled&) {
    throw;
  } catch (const std::exception& error) {
    if (is_shortage(error)) throw;
  }
}

}  // namespace heapgrade::explain
