#include "grader/core/judge/judge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/core/judge/bin_rules.hpp"
#include "grader/core/judge/diff.hpp"
#include "grader/core/judge/dump_form.hpp"
#include "grader/core/judge/own_heap.hpp"
#include "grader/core/judge/validity.hpp"
#include "grader/core/lab/variants.hpp"

namespace heapgrade {
namespace {

// Ranks outcomes by the number of traces passed, and then by the operations matched in the failed traces.
std::pair<size_t, size_t> agreement(const std::vector<Outcome>& outcomes) {
  std::pair<size_t, size_t> total;
  for (const Outcome& outcome : outcomes) {
    total.first += outcome.finding ? 0 : 1;
    total.second += outcome.finding ? outcome.finding->op : 0;
  }
  return total;
}

// Orders traces by estimated running time, longest first, so that all cores finish at about the same time.
std::vector<size_t> longest_first(std::span<const Trace> traces) {
  std::vector<size_t> order(traces.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](size_t i) {
    constexpr uint64_t kBytesLikeAnOp = 512;
    const uint64_t bytes = std::min<uint64_t>(traces[i].peak_bytes, 64 << 20) + traces[i].bytes_to_copy / 32;
    return traces[i].ops.size() + bytes / kBytesLikeAnOp;
  });
  return order;
}

// Returns whether the heap dump after `op` contradicts itself. Such a dump cannot match the reference's under
// any variant (combination of the choices that the lab leaves open).
bool is_hopeless(const Recording& recording, size_t op) {
  return op < recording.steps.size() && recording.steps[op].dump.flaw();
}

void compare_totals(const DumpRules& rules, const Recording& expected, const Recording& actual,
                    Outcome& outcome) {
  outcome.features.insert(Feature::counters);
  for (const CounterRule& rule : rules.counters) {
    auto finding = compare_counters({rule}, expected.totals, actual.totals);
    if (!finding) continue;
    outcome.features.erase(Feature::counters);
    finding->op = actual.steps.size() - 1;
    if (!rule.fails) {
      outcome.notes.push_back(fmt::format("{} Expected {}; yours: {}.", finding->message,
                                          finding->diff[0].expected, finding->diff[0].actual));
    } else if (!outcome.finding) {
      outcome.finding = std::move(finding);
      outcome.only_totals_differ = true;
    }
  }
}

}  // namespace

Judge::Judge(const PluginUnderTest& submission, const Plugin& reference, size_t variant)
    : submission_(submission),
      reference_{.lab = submission.lab,
                 .plugin = reference,
                 .stop = submission.stop,
                 .runner_pool = submission.runner_pool},
      rules_(submission.lab.dump.value_or(DumpRules{})),
      variants_(permitted_variants(submission.lab)),
      variant_(variant) {}

bool Judge::is_dumped(const Trace& trace) const {
  return submission_.lab.dump && trace.ops.size() <= rules_.max_ops;
}

std::vector<Outcome> Judge::judge_all(std::span<const Trace> traces, unsigned threads) {
  std::vector<Outcome> best(traces.size());
  std::vector<Recording> recordings(traces.size());
  std::vector<size_t> order = longest_first(traces);
  for_each_index(order.size(), threads, [&](size_t n) {
    if (is_dumped(traces[order[n]])) check_playable(traces[order[n]]);
    best[order[n]] = judge_first(traces[order[n]], recordings[order[n]]);
  });
  std::erase_if(order, [&](size_t i) { return !is_dumped(traces[i]); });

  const size_t tried = variant_;
  for (size_t variant = 0; variant < variants_.size(); ++variant) {
    if (variant == tried) continue;
    // Tries this variant (combination of the lab's open choices) first on the traces whose dumps now differ
    // from the reference's. Only those can improve, so if they do not, the rest need not be judged again.
    const auto disagrees = [&](size_t i) {
      if (best[i].finding && !rules_.by_rules && is_hopeless(recordings[i], best[i].finding->op))
        return false;
      return best[i].finding && !best[i].only_totals_differ &&
             best[i].finding->op < recordings[i].steps.size();
    };
    const auto disagreeing =
        static_cast<size_t>(std::ranges::stable_partition(order, disagrees).begin() - order.begin());
    std::vector<Outcome> outcomes = best;
    const auto rejudge = [&](size_t from, size_t to) {
      for_each_index(to - from, threads, [&](size_t n) {
        outcomes[order[from + n]] =
            judge_dumps(traces[order[from + n]], recordings[order[from + n]], variant);
      });
      return agreement(outcomes) > agreement(best);
    };
    if (!rejudge(0, disagreeing) || !rejudge(disagreeing, order.size())) continue;
    best = std::move(outcomes);
    variant_ = variant;
  }

  for_each_index(order.size(), threads, [&](size_t n) {
    const Trace& trace = traces[order[n]];
    Outcome& outcome = best[order[n]];
    if (!outcome.finding || rules_.by_rules) return;
    if (trace.setup_ops > 0 && outcome.finding->op <= trace.setup_ops &&
        passes_after_set_up(trace, recordings[order[n]])) {
      outcome.notes.push_back(
          fmt::format("Its set-up went wrong at operation {}, which other traces mark. What it is about, "
                      "from operation {} on, was right.",
                      outcome.finding->op, trace.setup_ops + 1));
      outcome.finding.reset();
    }
  });

  // If the allocator chose a wrong free block on any trace, removes the credit for next fit from every trace,
  // even those on which it happened to resemble next fit.
  if (std::ranges::any_of(best, [](const Outcome& outcome) {
        return outcome.finding && outcome.finding->diagnosis == Diagnosis::wrong_fit;
      })) {
    for (Outcome& outcome : best) outcome.features.erase(Feature::next_fit);
  }
  return best;
}

// Returns whether the operations after a trace's set-up (the leading operations that only build a heap) are
// correct. The submission resumes from the reference's heap or, if its adapter cannot do that, is judged
// against its own heap.
bool Judge::passes_after_set_up(const Trace& trace, const Recording& actual) const {
  const auto set_up = play_set_up(reference_, trace, settings_of_variant(trace));
  if (!set_up || !actual.can_resume) {
    if (frees_follow_own_heap(rules_, trace, play_reference(trace), actual)) return true;
    if (!set_up) return false;
  }
  const Recording resumed = record_submission(trace, &*set_up);
  // The resumed run may match the reference under any variant (combination of the lab's open choices),
  // because the mistake in the set-up operations may have led us to choose the wrong variant.
  return !resumed.finding && !is_hopeless(resumed, trace.ops.size()) &&
         std::ranges::any_of(variants_, [&](const Settings& variant) {
           Recording expected;
           return !compare(trace, resumed, settings_for(trace, variant), expected, &*set_up) &&
                  !expected.finding;
         });
}

Recording Judge::record_submission(const Trace& trace, const SetUp* set_up) const {
  Recording recording = record(submission_, trace, submission_.lab.settings_for(trace), nullptr, set_up);
  if (submission_.plugin.has_own_entry)
    put_in_reference_form(recording, set_up == nullptr ? 0 : set_up->steps.size(), play_reference(trace),
                          submission_.lab);
  return recording;
}

Settings Judge::settings_of_variant(const Trace& trace) const {
  return settings_for(trace, variants_.at(variant_));
}

std::optional<size_t> Judge::first_difference(const Trace& trace, const Settings& settings) const {
  Recording expected;
  const auto difference = compare(trace, record_submission(trace), settings, expected);
  return difference ? std::optional(difference->op) : std::nullopt;
}

Outcome Judge::judge_again(const Trace& trace) const {
  Recording recording;
  return judge_first(trace, recording);
}

Outcome Judge::judge_first(const Trace& trace, Recording& recording) const {
  if (is_dumped(trace)) {
    recording = record_submission(trace);
    return judge_dumps(trace, recording, variant_);
  }
  Outcome outcome = judge_validity(submission_, trace);
  if (submission_.lab.dump)
    outcome.notes.push_back(fmt::format(
        "It has over {} operations, so blocks were checked but dumps were not compared.", rules_.max_ops));
  return outcome;
}

Outcome Judge::judge_dumps(const Trace& trace, const Recording& actual, size_t variant) const {
  const Settings settings = settings_for(trace, variants_.at(variant));
  Outcome outcome;
  Recording expected;
  if (rules_.by_rules) {
    outcome = check_bin_rules(trace, actual, settings);
    if (!outcome.finding && !actual.finding) expected = record(reference_, trace, settings);
  } else {
    outcome.finding = compare(trace, actual, settings, expected);
  }
  // After a failure, keeps the end of the output instead of its start. The submission plays on after its dump
  // first differs, so that end shows the fault only in a minimal trace, which stops there.
  outcome.output = outcome.finding || actual.finding ? actual.last_output : actual.output;

  const bool reference_is_stuck = expected.finding && expected.finding->verdict == Verdict::skipped;
  if (!outcome.finding && expected.finding && !reference_is_stuck) {
    throw std::runtime_error(fmt::format("the reference of the lab {} failed {} at operation {}: {}",
                                         submission_.lab.name, trace.name, expected.finding->op,
                                         expected.finding->message));
  }
  if (outcome.finding) return outcome;
  outcome.finding = actual.finding;
  // Passes the trace if the submission was correct until it could not continue, and the reference, with the
  // same settings, cannot continue either.
  if (reference_is_stuck && actual.finding && actual.finding->verdict == Verdict::skipped)
    outcome.finding.reset();
  // Turns any other "skipped" verdict into a failure, so that a submission cannot get a trace skipped.
  if (outcome.finding && outcome.finding->verdict == Verdict::skipped) {
    outcome.finding = {Verdict::heap_inconsistent,
                       "The trace cannot go on with your heap: " + outcome.finding->message + ".",
                       outcome.finding->op};
  }
  if (outcome.finding) return outcome;

  if (actual.served_all(trace)) outcome.features.insert(Feature::served_all);
  compare_totals(rules_, expected, actual, outcome);
  return outcome;
}

std::optional<Finding> Judge::compare(const Trace& trace, const Recording& actual, const Settings& settings,
                                      Recording& expected, const SetUp* set_up) const {
  std::optional<Finding> finding;
  const Step nothing;
  const auto follow = [&](size_t op, const Step& step) {
    if (op >= actual.steps.size()) return false;
    const Comparison comparison{rules_, op == 0 ? nothing : actual.steps[op - 1], step, actual.steps[op]};
    if (comparison.agrees()) return true;
    finding = comparison.finding();
    finding->op = op;
    return false;
  };
  const Guide guide{actual, leaves_order_open(settings), follow};
  expected = record(reference_, trace, settings, &guide, set_up);
  return finding;
}

Recording Judge::play_reference(const Trace& trace) const {
  return record(reference_, trace, settings_of_variant(trace));
}

bool Judge::leaves_order_open(const Settings& settings) const {
  return !rules_.any_order_if.empty() && satisfies(settings, rules_.any_order_if);
}

std::pair<Recording, Recording> Judge::record_both(const Trace& trace, size_t last_op) const {
  const Recording actual = record_submission(trace);
  if (rules_.by_rules) return {actual, {}};
  const Settings settings = settings_of_variant(trace);
  const Guide guide{actual, leaves_order_open(settings),
                    [&](size_t op, const Step&) { return op < last_op; }};
  return {actual, record(reference_, trace, settings, &guide)};
}

// Throws InputError if the trace cannot be played, for example because it frees an address that has no block.
// This is tested on the reference alone, so that the answer does not depend on the submission.
void Judge::check_playable(const Trace& trace) const {
  constexpr size_t kSurelySmall = 500;
  if (trace.ops.size() <= kSurelySmall &&
      std::ranges::none_of(trace.ops, [](const Op& op) { return op.kind == OpKind::free_at; }))
    return;
  const auto finding = record(reference_, trace, settings_for(trace, variants_.front())).finding;
  if (finding && finding->verdict == Verdict::skipped) {
    throw InputError(
        fmt::format("{} cannot be played: at operation {}, {}.", trace.name, finding->op, finding->message));
  }
}

}  // namespace heapgrade
