#include "grader/explain/mistakes/minimal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/core/judge/validity.hpp"
#include "grader/core/run/emulation.hpp"
#include "grader/core/trace/format.hpp"
#include "grader/core/trace/parse.hpp"
#include "grader/explain/mistakes/diagnose.hpp"
#include "grader/explain/mistakes/shrink.hpp"

namespace heapgrade::explain {
namespace {

constexpr size_t kMaxKinds = 2;
constexpr size_t kShortFailure = 20;
constexpr size_t kLongest = 200;  // a longer trace would not help a student
constexpr size_t kMaxThrowaways = 24;
// The budget for shrinking one trace, counted in runs of the allocator. Trying a shorter trace costs one run,
// or more in a dump lab, plus one for each kOpsPerRun operations and kBytesPerRun bytes.
constexpr size_t kMaxRuns = 70;
constexpr size_t kOpsPerRun = 2000;
constexpr uint64_t kBytesPerRun = 4 << 20;
// The limits on one operation while shorter traces are being tried. They are brief, because waiting out the
// real limit on each endless loop would take too long.
constexpr std::chrono::milliseconds kBriefOperationTime{20};
constexpr uint64_t kBriefOperationWork = 5'000'000;

bool same_kind(const Finding& one, const Finding& other) {
  // Any two timeouts match, whatever their diagnoses. Shrinking uses a brief time limit, under which nothing
  // checks whether a loop is endless.
  return one.verdict == other.verdict &&
         (one.verdict == Verdict::timeout ||
          (one.diagnosis == other.diagnosis && one.counter_diagnosis == other.counter_diagnosis));
}

// Returns false for failures that no short trace can show, such as wasting a whole heap or a trace's time
// limit.
bool can_be_short(const Finding& finding) {
  return finding.verdict != Verdict::skipped && finding.diagnosis != Diagnosis::slow_trace &&
         (finding.verdict != Verdict::out_of_memory || finding.op <= kLongest);
}

std::optional<Finding> diagnosed(Outcome outcome, const Lab& lab, const Trace& trace) {
  if (outcome.finding) diagnose(*outcome.finding, lab, trace);
  return std::move(outcome.finding);
}

Trace up_to(const Trace& trace, size_t op) {
  Trace prefix{.name = trace.name, .settings = trace.settings};
  prefix.ops.assign(trace.ops.begin(), trace.ops.begin() + static_cast<ptrdiff_t>(std::max<size_t>(op, 1)));
  link_blocks(prefix);
  return prefix;
}

// Picks one public failure of each kind. Labs list their most basic traces first, so the first short failure
// is preferred, and otherwise the shortest. Only the first one picked is reported in full, so only it may be
// long.
std::vector<Minimal> public_failures(std::span<const Trace> traces, const std::vector<Outcome>& outcomes) {
  std::vector<std::pair<size_t, size_t>> by_op;
  for (size_t i = 0; i < traces.size(); ++i) {
    const auto& finding = outcomes[i].finding;
    if (finding && !traces[i].hidden && can_be_short(*finding))
      by_op.emplace_back(std::max(finding->op, kShortFailure), i);
  }
  std::ranges::sort(by_op);
  std::vector<Minimal> failures;
  for (const auto& [rank, i] : by_op) {
    const Finding finding = outcomes[i].finding.value_or(Finding{});
    const bool known = std::ranges::any_of(
        failures, [&](const Minimal& other) { return same_kind(other.finding, finding); });
    if (!known && failures.size() < kMaxKinds && (failures.empty() || finding.op <= kLongest))
      failures.push_back({traces[i].name, up_to(traces[i], finding.op), finding});
  }
  return failures;
}

std::set<Verdict> unexplained_hidden_verdicts(std::span<const Trace> traces,
                                              const std::vector<Outcome>& outcomes) {
  std::set<Verdict> verdicts;
  for (size_t i = 0; i < traces.size(); ++i) {
    if (const auto& finding = outcomes[i].finding; finding && traces[i].hidden)
      verdicts.insert(finding->verdict);
  }
  for (size_t i = 0; i < traces.size(); ++i) {
    if (const auto& finding = outcomes[i].finding; finding && !traces[i].hidden)
      verdicts.erase(finding->verdict);
  }
  verdicts.erase(Verdict::skipped);
  return verdicts;
}

std::optional<Minimal> search(const Lab& lab, const Judge& judge, const std::set<Verdict>& verdicts) {
  std::vector<TracePlan> plans = lab.traces;
  std::erase_if(plans, [](const TracePlan& plan) { return !plan.file.empty(); });
  std::ranges::stable_partition(plans, &TracePlan::hidden);
  for (size_t n = 0; n < kMaxThrowaways && !plans.empty(); ++n) {
    const TracePlan& plan = plans[n % plans.size()];
    Trace trace = generate_trace("throwaway", plan.recipe, fmt::format("throwaway {}", n));
    trace.settings = plan.settings;
    const auto finding = diagnosed(judge.judge_again(trace), lab, trace);
    if (!finding || !verdicts.contains(finding->verdict)) continue;
    return can_be_short(*finding) ? std::optional(Minimal{"", up_to(trace, finding->op), *finding})
                                  : std::nullopt;
  }
  return std::nullopt;
}

class Minimiser {
 public:
  Minimiser(const PluginUnderTest& submission, const Plugin& reference, size_t variant)
      : submission_(submission), reference_(reference), variant_(variant) {}

  // Shrinks `minimal`. A lab may permit several variants (combinations of choices, such as the fit policy),
  // and a short trace run alone may pass under another one. For speed, candidates are judged only against the
  // variant that grading settled on, and the result is then confirmed against all variants. If that fails,
  // the shrinking is repeated with every candidate judged against all variants.
  void improve(Minimal& minimal) {
    const Judge judge(submission_, reference_, variant_);
    if (submission_.lab.syntax == TraceSyntax::cells)
      minimal.trace = with_frees_by_id(minimal.trace, judge.play_reference(minimal.trace));
    if (judge.leaves_choices()) {
      Minimal quick = minimal;
      shrink_with(quick, [&](const Trace& trace) {
        return diagnosed(judge.judge_again(trace), submission_.lab, trace);
      });
      if (const auto alone = judge_alone(quick.trace); alone && same_kind(*alone, quick.finding)) {
        minimal = {minimal.source, up_to(quick.trace, alone->op), *alone};
        return;
      }
      runs_ = kMaxRuns / 2;
    }
    shrink_with(minimal, [&](const Trace& trace) { return judge_alone(trace); });
  }

  // Converts the trace to the form that a student will rerun. Returns true if it still fails in that form.
  bool finish(Minimal& minimal) const {
    const Lab& lab = submission_.lab;
    if (minimal.trace.ops.size() > kLongest) return false;
    renumber(minimal.trace);
    if (const Judge judge(submission_, reference_);
        lab.syntax == TraceSyntax::cells && !judge.leaves_choices()) {
      minimal.trace = with_frees_by_address(minimal.trace, judge.play_reference(minimal.trace));
    }
    minimal.trace = parse_trace(minimal.trace.name, format_trace(minimal.trace, lab.syntax), lab.syntax);
    Judge judge(submission_, reference_, variant_);
    const Outcome outcome = judge.judge_all({&minimal.trace, 1}, 1)[0];
    auto finding = diagnosed(outcome, lab, minimal.trace);
    // Requires the trace to fail still, but accepts another verdict, except in a dump lab or under the brief
    // time limit. The bytes that fill a payload depend on its id, so after renumbering a stale link may cause
    // another symptom.
    if (!finding ||
        (finding->verdict != minimal.finding.verdict && (lab.dump || submission_.brief_operation_time)))
      return false;
    name_pinned_choice(*finding, judge, minimal.trace);
    minimal.output = outcome.output;
    // Keeps the original message if this run used the brief time limit for shrinking. The new message would
    // mention that limit, which the student must not be told about.
    const Finding original = std::exchange(minimal.finding, *finding);
    if (submission_.brief_operation_time) {
      minimal.finding.message = original.message;
      minimal.finding.diagnosis = original.diagnosis;
      minimal.finding.counter_diagnosis = original.counter_diagnosis;
    }
    return true;
  }

 private:
  std::optional<Finding> judge_alone(const Trace& trace) const {
    return diagnosed(Judge(submission_, reference_, variant_).judge_all({&trace, 1}, 1)[0], submission_.lab,
                     trace);
  }

  void shrink_with(Minimal& minimal, const std::function<std::optional<Finding>(const Trace&)>& judge) {
    struct Spent : std::exception {};
    try {
      shrink(minimal.trace, [&](const Trace& candidate) -> std::optional<size_t> {
        runs_ += cost_of(candidate);
        if (runs_ > kMaxRuns) throw Spent();
        const auto finding = judge(candidate);
        const bool is_same =
            finding && same_kind(*finding, minimal.finding) && !asks_the_impossible(candidate, *finding);
        return is_same ? std::optional(finding->op) : std::nullopt;
      });
    } catch (const Spent&) {  // NOLINT(bugprone-empty-catch): the best so far will do
    }
  }

  // Returns true if even the reference fails the trace. In a small heap, dropping a free soon causes that.
  bool asks_the_impossible(const Trace& trace, const Finding& finding) const {
    return submission_.lab.traits.has_tight_heap && finding.verdict == Verdict::out_of_memory &&
           judge_validity({submission_.lab, reference_, submission_.stop}, up_to(trace, finding.op)).finding;
  }

  size_t cost_of(const Trace& trace) const {
    if (submission_.lab.dump) return 2 + trace.ops.size() / 40;
    uint64_t bytes = 0;
    for (const Op& op : trace.ops) bytes += std::min<uint64_t>(op.size, kBytesPerRun / 8);
    return 1 + trace.ops.size() / kOpsPerRun + bytes / kBytesPerRun;
  }

  PluginUnderTest submission_;
  const Plugin& reference_;
  size_t variant_;
  size_t runs_ = 0;
};

}  // namespace

bool is_worth_cutting_down(std::span<const Trace> traces, const std::vector<Outcome>& outcomes) {
  return !public_failures(traces, outcomes).empty() || !unexplained_hidden_verdicts(traces, outcomes).empty();
}

std::vector<Minimal> find_minimal_traces(const PluginUnderTest& submission, const Plugin& reference,
                                         size_t variant, std::span<const Trace> traces,
                                         const std::vector<Outcome>& outcomes, unsigned threads) {
  std::vector<Minimal> failures = public_failures(traces, outcomes);
  const std::set<Verdict> unexplained = unexplained_hidden_verdicts(traces, outcomes);

  const Lab& lab = submission.lab;
  const auto brief = std::min(lab.limits.operation_time, kBriefOperationTime * slowdown(lab.build.bits));
  Plugin plugin = submission.plugin;
  plugin.counted.reset();
  const bool limits_work = lab.format_rules.limits_work && plugin.has_meter;
  PluginUnderTest improving{lab, plugin, submission.stop};
  if (limits_work) improving.brief_operation_work = kBriefOperationWork;
  if (!limits_work) improving.brief_operation_time = brief;

  std::vector<std::optional<Minimal>> results(failures.begin(), failures.end());
  if (!unexplained.empty()) results.emplace_back();
  // Errors are caught, because a reference that fails on a made-up trace must not cost the submission its
  // score.
  for_each_index(results.size(), threads, [&](size_t i) {
    std::optional<Minimal>& minimal = results[i];
    try {
      if (!minimal) minimal = search(lab, Judge(improving, reference, variant), unexplained);
      if (minimal) Minimiser(improving, reference, variant).improve(*minimal);
    } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): the best so far will do
    }
    if (!minimal) return;
    PluginUnderTest finishing{lab, plugin, submission.stop};
    if (minimal->finding.verdict == Verdict::timeout && !limits_work) finishing.brief_operation_time = brief;
    try {
      if (!Minimiser(finishing, reference, variant).finish(*minimal)) minimal.reset();
    } catch (const std::runtime_error&) {
      minimal.reset();
    }
  });
  if (submission.stop.stop_requested()) throw Cancelled();

  failures.clear();
  for (auto& minimal : results) {
    if (minimal) failures.push_back(std::move(*minimal));
  }
  return failures;
}

}  // namespace heapgrade::explain
