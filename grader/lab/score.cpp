#include "grader/lab/score.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <cmath>

namespace heapgrade {
namespace {

// Totals are no finer than what a hidden trace shows, or subtracting the public traces would reveal more.
double to_tenths(double points) {
  return std::round(points * 10) / 10;
}

bool names(const Part& part, const Trace& trace) {
  return std::ranges::any_of(part.traces, [&](const std::string& pattern) {
    return fnmatch(pattern.c_str(), trace.name.c_str(), 0) == 0;
  });
}

bool feeds(const Lab& lab, const Part& part, const Trace& trace) {
  if (!part.traces.empty()) return names(part, trace);
  return std::ranges::none_of(
      lab.parts, [&](const Part& other) { return other.measure == part.measure && names(other, trace); });
}

bool is_scored_for(Measure measure, const Trace& trace) {
  return measure == Measure::pass || (trace.scores_utilization && trace.peak_bytes > 0);
}

// A failed trace measures 0, so that failing a hard trace on purpose cannot raise a mean.
double measured(const Part& part, const TraceResult& result) {
  if (result.verdict != Verdict::pass) return 0;
  if (part.measure == Measure::pass) return 1;
  const double value = result.utilization.value_or(0);
  return part.relative ? value / result.reference_utilization.value_or(value) : value;
}

double fraction_earned(const Part& part, double value) {
  return std::clamp((value - part.zero_at) / (part.full_at - part.zero_at), 0.0, 1.0);
}

struct Share {
  TraceResult* result;
  double weight;  // of the part's whole
};

std::vector<Share> shares_of(const Lab& lab, const Part& part, const std::vector<Trace>& traces,
                             Report& report, bool heed_weights) {
  std::vector<Share> shares;
  double total = 0;
  for (size_t i = 0; i < traces.size(); ++i) {
    const Trace& trace = traces[i];
    if (report.traces[i].verdict == Verdict::skipped || !feeds(lab, part, trace)) continue;
    if (heed_weights && (trace.weight == 0 || !is_scored_for(part.measure, trace))) continue;
    shares.push_back({&report.traces[i], heed_weights ? trace.weight : 1});
    total += shares.back().weight;
  }
  for (Share& share : shares) share.weight /= total;
  return shares;
}

double award(const Part& part, const std::vector<Share>& shares, double points) {
  double mean = 0;
  for (const Share& share : shares) mean += share.weight * measured(part, *share.result);
  double earned = 0;
  for (const Share& share : shares) {
    const double value = measured(part, *share.result);
    // Points for a mean are credited to the traces in proportion to what each added to it.
    const double fraction = !part.over_mean ? fraction_earned(part, value)
                            : mean > 0      ? fraction_earned(part, mean) * value / mean
                                            : 0;
    share.result->points += points * share.weight * fraction;
    share.result->max_points += points * share.weight;
    earned += points * share.weight * fraction;
  }
  return earned;
}

}  // namespace

void score_report(const Lab& lab, const std::vector<Trace>& traces, Report& report) {
  std::vector<std::vector<Share>> shares;
  double points_in_play = 0;
  // If the weights leave nothing to score, they are set aside.
  for (const bool heed_weights : {true, false}) {
    shares.clear();
    for (const Part& part : lab.parts) {
      shares.push_back(shares_of(lab, part, traces, report, heed_weights));
      if (!shares.back().empty()) points_in_play += part.points;
    }
    if (points_in_play > 0) break;
  }

  double total = 0;
  for (size_t i = 0; i < lab.parts.size(); ++i) {
    const Part& part = lab.parts[i];
    if (shares[i].empty() || part.points == 0) continue;
    const double points = part.points * lab.max_score() / points_in_play;
    const double earned = award(part, shares[i], points);
    report.parts.push_back({part.name, to_tenths(earned), to_tenths(points)});
    total += earned;
  }
  for (TraceResult& result : report.traces) {
    result.points = std::round(result.points * 1000) / 1000;
    result.max_points = std::round(result.max_points * 1000) / 1000;
  }
  report.score = to_tenths(total);
}

}  // namespace heapgrade
