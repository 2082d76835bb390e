#include "grader/formats/changes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"

namespace heapgrade::formats {
namespace {

std::string some_of(std::vector<std::string> names) {
  constexpr size_t kNamed = 3;
  if (names.size() <= kNamed + 1) return join(names);
  const size_t more = names.size() - kNamed;
  names.resize(kNamed);
  return fmt::format("{} and {} more", join(names), more);
}

}  // namespace

Changes changes_between(const Report& previous, const Report& report) {
  Changes changes{.id = previous.id, .score = previous.score};
  for (const TraceResult& trace : report.traces) {
    const auto before = std::ranges::find(previous.traces, trace.name, &TraceResult::name);
    if (before == previous.traces.end()) continue;
    if (before->failed() && trace.verdict == Verdict::pass) changes.now_passing.push_back(trace.name);
    if (before->verdict == Verdict::pass && trace.failed()) changes.now_failing.push_back(trace.name);
  }
  for (const PartScore& part : report.parts) {
    const auto before = std::ranges::find(previous.parts, part.name, &PartScore::name);
    if (before != previous.parts.end() && before->points != part.points)
      changes.parts.push_back({part.name, to_tenths(part.points - before->points)});
  }
  return changes;
}

std::string describe(const Changes& changes, double score) {
  std::string text = score == changes.score
                         ? "The score is the same as your previous submission's."
                         : fmt::format("Since your previous submission, the score has {} from {:g} to {:g}.",
                                       score > changes.score ? "risen" : "fallen", changes.score, score);
  std::vector<std::string> parts;
  parts.reserve(changes.parts.size());
  for (const PartChange& part : changes.parts) parts.push_back(fmt::format("{} {:+g}", part.name, part.gain));
  if (!parts.empty()) text += fmt::format(" By part: {}.", join(parts, "; "));
  if (!changes.now_passing.empty()) text += fmt::format(" Now passing: {}.", some_of(changes.now_passing));
  if (!changes.now_failing.empty()) text += fmt::format(" Now failing: {}.", some_of(changes.now_failing));
  return text;
}

}  // namespace heapgrade::formats
