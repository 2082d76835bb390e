#include "grader/core/lab/score.hpp"

#include <algorithm>
#include <cmath>

namespace heapgrade {
namespace {

constexpr double kQuietCheckerShare = 0.5;
// A part with `needs_reuse` is scaled by the mean fraction of freed memory that the allocator reused. It pays
// nothing at kNoReuse or below, and pays in full from kFullReuse.
constexpr double kNoReuse = 0.1;
constexpr double kFullReuse = 0.4;

struct Share {
  TraceResult* result;
  const TraceScoring* scoring;
  double weight;  // this trace's fraction of the part
};

// Returns speed as a fraction of the reference's. A millisecond is added to both times, because shorter times
// are too coarse to compare.
double speed_of(const TraceResult& result) {
  if (result.work)
    return static_cast<double>(result.reference_work.value_or(*result.work)) /
           static_cast<double>(*result.work);
  if (result.cpu_ms) return (result.reference_cpu_ms.value_or(*result.cpu_ms) + 1) / (*result.cpu_ms + 1);
  return 0;
}

// Returns one trace's value on the part's measure, such as utilisation or speed. A failed trace gives 0, so
// that failing a hard trace on purpose cannot raise a mean.
double measured(const Part& part, const Share& share) {
  const TraceResult& result = *share.result;
  if (result.verdict != Verdict::pass) return 0;
  if (part.measure == Measure::pass) return 1;
  const auto has = [&](Feature feature) { return share.scoring->features.contains(feature); };
  if (part.measure == Measure::feature) return has(part.feature) ? 1 : 0;
  if (part.measure == Measure::checker)
    return has(Feature::checker_complains) ? 1 : has(Feature::checker_is_quiet) ? kQuietCheckerShare : 0;
  // Speed is capped, so that beating the reference on one trace cannot make up for being slow on another.
  if (part.measure == Measure::speed) return std::min(speed_of(result), std::max(1.0, part.full_at));
  const double value = result.utilization.value_or(0);
  return part.relative && value > 0 ? value / result.reference_utilization.value_or(value) : value;
}

double fraction_earned(const Part& part, double value) {
  if (value <= part.zero_at) return 0;
  return std::min(1.0, part.logarithmic
                           ? std::log(value / part.zero_at) / std::log(part.full_at / part.zero_at)
                           : (value - part.zero_at) / (part.full_at - part.zero_at));
}

// Returns the factor that scales a part's points by how much memory was reused. An allocator that never
// reuses memory is very fast, and on some traces looks compact too. Hidden and public traces get separate
// factors, so that a public trace's points reveal nothing about a hidden one.
double reuse_factor(const Part& part, const std::vector<Share>& shares, bool hidden) {
  if (!part.needs_reuse) return 1;
  double sum = 0;
  int passed = 0;
  bool can_tell = false;
  for (const Share& share : shares) {
    if (share.result->hidden != hidden || !share.scoring->reuse) continue;
    can_tell = true;
    sum += share.scoring->reuse.value_or(0);
    passed += share.result->failed() ? 0 : 1;
  }
  if (!can_tell) return 1;
  // The mean covers only traces that passed, since the others have already lost their points. If none passed,
  // the factor is 0, so that failing them all cannot avoid the reduction.
  if (passed == 0) return 0;
  return std::clamp((sum / passed - kNoReuse) / (kFullReuse - kNoReuse), 0.0, 1.0);
}

std::vector<Share> shares_of(const Lab& lab, const Part& part, const std::vector<TraceScoring>& scorings,
                             Report& report, bool heed_weights) {
  std::vector<Share> shares;
  double total = 0;
  for (size_t i = 0; i < scorings.size(); ++i) {
    const TraceScoring& scoring = scorings[i];
    if (report.traces[i].verdict == Verdict::skipped || !lab.feeds(part, report.traces[i].name)) continue;
    if (part.judged_by_adapter && !scoring.had_adapter) continue;
    const bool counts = scoring.weight > 0 &&
                        (part.measure != Measure::utilization || scoring.scores_utilization) &&
                        (part.measure != Measure::speed || scoring.scores_speed);
    if (heed_weights && !counts) continue;
    shares.push_back({&report.traces[i], &scoring, heed_weights ? scoring.weight : 1});
    total += shares.back().weight;
  }
  for (Share& share : shares) share.weight /= total;
  return shares;
}

double award(const Part& part, const std::vector<Share>& shares, double points) {
  double mean = 0;
  double passing = 0;
  for (const Share& share : shares) {
    mean += share.weight * measured(part, share);
    passing += share.result->verdict == Verdict::pass ? share.weight : 0;
  }
  const double public_reuse = reuse_factor(part, shares, false);
  const double hidden_reuse = reuse_factor(part, shares, true);
  double earned = 0;
  for (const Share& share : shares) {
    // If the part is scored on the mean over its traces, its points are shared among the traces that passed.
    const bool passed = share.result->verdict == Verdict::pass;
    double fraction = !part.over_mean ? fraction_earned(part, measured(part, share))
                      : passed        ? fraction_earned(part, mean) / passing
                                      : 0;
    fraction *= share.result->hidden ? hidden_reuse : public_reuse;
    share.result->points += points * share.weight * fraction;
    share.result->max_points += part.extra_credit ? 0 : points * share.weight;
    earned += points * share.weight * fraction;
  }
  return earned;
}

// Returns a note on why a part pays less than expected. Only public traces are consulted.
std::string note_on(const Lab& lab, const Part& part, const std::vector<Share>& shares) {
  if (lab.only_makes_up(part)) return "optional, and only makes up for points lost elsewhere";
  const auto any_public = [&](bool failed) {
    return std::ranges::any_of(shares, [&](const Share& share) {
      return !share.result->hidden && share.result->failed() == failed;
    });
  };
  if (!any_public(false)) return {};
  const double factor = reuse_factor(part, shares, false);
  if (factor == 0) return "earns nothing until freed memory is used again";
  if (factor < 1) return "reduced, since little freed memory is used again";
  return part.over_mean && part.measure != Measure::feature && any_public(true)
             ? "a failed trace counts as 0 in the mean"
             : "";
}

void score_traces(const Lab& lab, const std::vector<TraceScoring>& scorings, Report& report) {
  std::vector<std::vector<Share>> shares;
  double points_in_play = 0;
  // Finds each part's traces using the traces' weights. If that leaves no points to earn, a second attempt
  // ignores the weights.
  for (const bool heed_weights : {true, false}) {
    shares.clear();
    for (const Part& part : lab.parts) {
      shares.push_back(shares_of(lab, part, scorings, report, heed_weights));
      if (!shares.back().empty() && !part.extra_credit && !lab.only_makes_up(part))
        points_in_play += part.points;
    }
    if (points_in_play > 0) break;
  }

  double total = 0;
  double made_up = 0;
  for (size_t i = 0; i < lab.parts.size(); ++i) {
    Part part = lab.parts[i];
    if (shares[i].empty() || part.points == 0) continue;
    const bool makes_up = lab.only_makes_up(part);
    part.extra_credit = part.extra_credit || makes_up;
    const double points = part.extra_credit ? part.points : part.points * lab.max_score() / points_in_play;
    const double earned = award(part, shares[i], points);
    report.parts.push_back({part.name, to_tenths(earned), to_tenths(points)});
    if (part.extra_credit) report.parts.back().extra_credit = true;
    report.parts.back().note = note_on(lab, part, shares[i]);
    (makes_up ? made_up : total) += earned;
  }
  for (TraceResult& result : report.traces) {
    result.points = std::round(result.points * 1000) / 1000;
    result.max_points = std::round(result.max_points * 1000) / 1000;
  }
  report.score = to_tenths(std::max(total, std::min(total + made_up, lab.max_score())));
}

PublicScores score_public_traces(const Lab& lab, const std::vector<TraceScoring>& scorings,
                                 const Report& unscored) {
  Report report;
  std::vector<TraceScoring> kept;
  for (size_t i = 0; i < scorings.size(); ++i) {
    if (unscored.traces[i].hidden) continue;
    report.traces.push_back(unscored.traces[i]);
    kept.push_back(scorings[i]);
  }
  score_traces(lab, kept, report);
  PublicScores scores{report.score, report.parts};
  for (const TraceResult& trace : report.traces)
    scores.traces.push_back({trace.name, trace.points, trace.max_points});
  return scores;
}

}  // namespace

std::optional<double> reuse_on(const Trace& trace, std::optional<uint64_t> heap_bytes) {
  constexpr double kHeader = 8;
  constexpr double kEnoughTurnover = 2.5;
  constexpr double kEnoughBytes = 64 << 10;
  double requested = 0;
  double without_reuse = 0;
  for (const Op& op : trace.ops) {
    if (!op.makes_block()) continue;
    requested += static_cast<double>(op.size);
    without_reuse += static_cast<double>(op.size) + kHeader;
  }
  const auto peak = static_cast<double>(trace.peak_bytes);
  if (requested < kEnoughTurnover * peak || requested - peak < kEnoughBytes) return std::nullopt;
  if (!heap_bytes) return 0;
  return std::max(0.0, (without_reuse - static_cast<double>(*heap_bytes)) / (without_reuse - peak));
}

void score_report(const Lab& lab, const std::vector<TraceScoring>& scorings, Report& report) {
  if (std::ranges::any_of(report.traces, &TraceResult::hidden))
    report.public_only = score_public_traces(lab, scorings, report);
  score_traces(lab, scorings, report);
}

}  // namespace heapgrade
