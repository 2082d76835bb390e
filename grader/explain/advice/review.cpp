#include "grader/explain/advice/review.hpp"

#include <algorithm>

#include "grader/base/parallel.hpp"
#include "grader/explain/advice/advice.hpp"

namespace heapgrade::explain {
namespace {

bool is_damage(const TraceResult& result) {
  return result.failed() && result.verdict != Verdict::out_of_memory &&
         !result.failure.value_or(Failure{}).has(Diagnosis::slow_trace);
}

// Returns true if the failed trace tests only one separate rule, such as alignment or refusing a bad free.
// Code that fails such a trace can still be correct enough to get advice.
bool tests_a_rule_apart(const Lab& lab, const Trace& trace, const TraceResult& result) {
  const auto measures_it = [&](const Part& part) {
    return part.measure != Measure::pass && lab.feeds(part, trace.name);
  };
  const bool is_of_rule = result.verdict == Verdict::misaligned ||
                          result.verdict == Verdict::heap_inconsistent || !trace.settings.empty() ||
                          std::ranges::any_of(trace.ops, &Op::is_bad_free);
  return lab.traits.tests_rules_apart && is_of_rule && std::ranges::none_of(lab.parts, measures_it);
}

Baseline baseline_of(const ScoredSubmission& scored, size_t trace, const Resources& resources) {
  if (const std::optional<Baseline>& known = scored.baselines[trace]) return *known;
  return reference_baseline({scored.lab, scored.reference, resources.stop}, scored.traces[trace],
                            resources.cache,
                            Compiler(scored.lab, resources.cache, resources.stop).cache_key("mark"));
}

}  // namespace

Review review_performance(const ScoredSubmission& scored, const Resources& resources) {
  const Lab& lab = scored.lab;
  if (lab.dump) return {};
  std::vector<Performance> performances;
  std::vector<size_t> indices;
  bool does_damage = false;
  for (size_t i = 0; i < scored.traces.size(); ++i) {
    const TraceResult& result = scored.report.traces[i];
    if (result.hidden) continue;
    does_damage = does_damage || (is_damage(result) && !tests_a_rule_apart(lab, scored.traces[i], result));
    performances.push_back({&scored.traces[i], &scored.outcomes[i], result, scored.scorings[i]});
    indices.push_back(i);
  }
  Review review;
  if (!does_damage) {
    for_each_index(indices.size(), resources.threads, [&](size_t n) {
      Performance& each = performances[n];
      if (lab.traits.is_scored_against_reference) each.baseline = baseline_of(scored, indices[n], resources);
      if (!is_damage(each.result)) each.usage = usage_of(*each.trace, each.outcome->placements);
    });
    for (size_t n = 0; n < indices.size(); ++n) {
      const Performance& each = performances[n];
      if (!is_damage(each.result) && each.result.utilization && !each.outcome->placements.empty())
        review.spaces[indices[n]] = each.usage.space;
    }
    review.advice = advise(lab, performances, scored.build.loops);
  }
  if (scored.submission.plugin) advise_on_flags(lab, performances, review.advice);
  return review;
}

}  // namespace heapgrade::explain
