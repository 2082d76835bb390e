#include "grader/judge/dump_judge.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/judge/diff.hpp"

namespace heapgrade {
namespace {

constexpr size_t kMaxWays = 64;

// Every combination of the choices that the lab leaves open.
std::vector<Settings> permitted_ways(const Lab& lab) {
  std::vector<Settings> ways{lab.settings_for({})};
  for (const Setting& setting : lab.settings) {
    if (setting.value != "any" || setting.allowed.empty()) continue;
    std::vector<Settings> wider;
    for (const Settings& way : ways) {
      const bool matters = std::ranges::all_of(setting.only_if, [&](const auto& condition) {
        const auto found = way.find(condition.first);
        return found != way.end() && (found->second == condition.second || found->second == "any");
      });
      for (const std::string& value :
           std::span(setting.allowed).first(matters ? setting.allowed.size() : 1)) {
        wider.emplace_back(way)[setting.name] = value;
      }
    }
    ways = std::move(wider);
    if (ways.size() > kMaxWays)
      throw std::runtime_error(
          fmt::format("the lab {} leaves more than {} combinations of choices open", lab.name, kMaxWays));
  }
  return ways;
}

Settings settings_for(const Trace& trace, Settings way) {
  for (const auto& [name, value] : trace.settings) {
    if (value != "any") way[name] = value;
  }
  return way;
}

// Traces passed, then operations matched.
std::pair<size_t, size_t> agreement(const std::vector<std::optional<Finding>>& findings) {
  std::pair<size_t, size_t> total;
  for (const auto& finding : findings) {
    total.first += finding ? 0 : 1;
    total.second += finding ? finding->op : 0;
  }
  return total;
}

Finding mismatch(const Comparison& comparison) {
  Finding finding{Verdict::dump_mismatch, "Your heap differs from the reference's after this operation."};
  if (comparison.actual.dump.has_cycle())
    finding = {Verdict::heap_inconsistent, "A free list goes round in a cycle."};
  finding.diff = comparison.draw();
  return finding;
}

}  // namespace

DumpJudge::DumpJudge(const Subject& submission, const Plugin& reference)
    : submission_(submission),
      reference_{submission.lab, reference, submission.stop},
      ways_(permitted_ways(submission.lab)) {}

std::vector<Outcome> DumpJudge::judge(std::span<const Trace* const> traces, unsigned threads) {
  std::vector<Outcome> outcomes(traces.size());
  std::vector<Recording> recordings(traces.size());
  std::vector<std::optional<Finding>> best(traces.size());
  for_each_index(traces.size(), threads, [&](size_t i) {
    const Trace& trace = *traces[i];
    check_addresses(trace);
    recordings[i] = record(submission_, trace, submission_.lab.settings_for(trace), trace.ops.size());
    outcomes[i].output = recordings[i].output;
    best[i] = compare(trace, recordings[i], ways_.front());
  });

  for (size_t way = 1; way < ways_.size() && agreement(best).first < traces.size(); ++way) {
    std::vector<std::optional<Finding>> findings(traces.size());
    for_each_index(traces.size(), threads,
                   [&](size_t i) { findings[i] = compare(*traces[i], recordings[i], ways_[way]); });
    if (agreement(findings) > agreement(best)) best = std::move(findings);
  }
  for (size_t i = 0; i < traces.size(); ++i) outcomes[i].finding = std::move(best[i]);
  return outcomes;
}

std::optional<Finding> DumpJudge::compare(const Trace& trace, const Recording& actual,
                                          const Settings& way) const {
  const Lab& lab = submission_.lab;
  const size_t op_count = actual.finding ? actual.finding->op : trace.ops.size();
  const Recording expected = record(reference_, trace, settings_for(trace, way), op_count);
  const DumpRules rules = lab.dump.value_or(DumpRules{});
  const Step nothing;
  for (size_t op = 0; op < std::min(expected.steps.size(), actual.steps.size()); ++op) {
    const Comparison comparison{rules, op == 0 ? nothing : actual.steps[op - 1], expected.steps[op],
                                actual.steps[op]};
    if (comparison.agrees()) continue;
    Finding finding = mismatch(comparison);
    finding.op = op;
    return finding;
  }
  if (!expected.finding) return actual.finding;
  // The trace goes no further in this way of doing things, and the submission was right as far as it goes.
  if (expected.finding->verdict == Verdict::skipped)
    return actual.finding && actual.finding->verdict != Verdict::skipped ? actual.finding : std::nullopt;
  throw std::runtime_error(fmt::format("the reference of the lab {} failed {} at operation {}: {}", lab.name,
                                       trace.name, expected.finding->op, expected.finding->message));
}

// Whether a trace makes sense must not depend on the submission, so the reference alone decides.
void DumpJudge::check_addresses(const Trace& trace) const {
  if (trace.ops.size() <= 1000 &&
      std::ranges::none_of(trace.ops, [](const Op& op) { return op.kind == OpKind::free_at; }))
    return;
  const auto finding =
      record(reference_, trace, settings_for(trace, ways_.front()), trace.ops.size()).finding;
  if (finding && finding->verdict == Verdict::skipped) {
    throw InputError(
        fmt::format("{} cannot be played: at operation {}, {}.", trace.name, finding->op, finding->message));
  }
}

}  // namespace heapgrade
