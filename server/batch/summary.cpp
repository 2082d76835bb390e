#include "server/batch/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "grader/base/text.hpp"

namespace heapgrade::batch {

std::vector<std::string> mistakes_of(const Report& report) {
  if (report.status != Status::graded) return {std::string(name_of(report.status))};
  std::set<std::string> mistakes;
  for (const TraceResult& trace : report.traces) {
    if (!trace.failed()) continue;
    const std::string diagnosis = trace.failure.value_or(Failure{}).diagnosis;
    mistakes.emplace(diagnosis.empty() ? name_of(trace.verdict) : diagnosis);
  }
  return {mistakes.begin(), mistakes.end()};
}

bool is_flagged(const Report& report) {
  return !report.flags.empty() ||
         std::ranges::any_of(report.traces, [](const TraceResult& trace) { return !trace.flags.empty(); });
}

ClassSummary summarise(std::vector<ClassSummary::Entry> entries, double max_score) {
  ClassSummary summary{entries.size(), max_score};
  if (entries.empty()) return summary;
  std::ranges::sort(entries, {}, &ClassSummary::Entry::score);
  summary.median = (entries[(entries.size() - 1) / 2].score + entries[entries.size() / 2].score) / 2;
  std::map<std::string, size_t> counts;
  for (const auto& [score, mistakes] : entries) {
    summary.mean += score;
    ++summary.tenths.at(
        static_cast<size_t>(max_score > 0 ? std::clamp(score * 10 / max_score, 0.0, 9.0) : 0));
    for (const std::string& mistake : mistakes) ++counts[mistake];
  }
  summary.mean /= static_cast<double>(entries.size());
  summary.mistakes.assign(counts.begin(), counts.end());
  std::ranges::stable_sort(summary.mistakes, std::greater(), [](const auto& count) { return count.second; });
  return summary;
}

std::string to_text(const ClassSummary& summary) {
  constexpr size_t kBarWidth = 40;
  constexpr size_t kMistakesShown = 10;
  if (summary.students == 0) return "Nothing has been graded.\n";
  std::string text =
      fmt::format("{}: mean {:.1f}, median {:.1f}, out of {:g}\n\n", counted(summary.students, "student"),
                  summary.mean, summary.median, summary.max_score);
  const size_t tallest = std::ranges::max(summary.tenths);
  for (size_t tenth = summary.tenths.size(); tenth-- > 0;) {
    const size_t count = summary.tenths.at(tenth);
    const std::string bar((count * kBarWidth + tallest - 1) / tallest, '#');
    text += fmt::format("  from {:>5g}  {:>4}{}\n", summary.max_score * static_cast<double>(tenth) / 10,
                        count, bar.empty() ? "" : "  " + bar);
  }
  if (!summary.mistakes.empty()) text += "\nThe commonest mistakes, by number of students:\n";
  for (size_t i = 0; i < std::min(summary.mistakes.size(), kMistakesShown); ++i)
    text += fmt::format("  {:>4}  {}\n", summary.mistakes[i].second, summary.mistakes[i].first);
  return text;
}

}  // namespace heapgrade::batch
