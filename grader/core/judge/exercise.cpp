#include "grader/core/judge/exercise.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/judge/diff.hpp"
#include "grader/core/judge/recording.hpp"
#include "grader/core/lab/variants.hpp"
#include "grader/core/trace/parse.hpp"

namespace heapgrade {
namespace {

constexpr size_t kMaxAnswerOps = 200;

std::string describe(const Settings& settings) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : settings) parts.push_back(fmt::format("{}={}", name, value));
  return join(parts);
}

// Parses the trace that a student wrote to answer an exercise. Any lab settings in it are discarded, because
// the exercise decides those.
Trace read_answer(const Lab& lab, const Exercise& exercise, const std::string& text) {
  Trace trace = parse_trace(exercise.file, text, lab.syntax);
  if (trace.ops.size() > kMaxAnswerOps)
    throw InputError(fmt::format("An answer may have at most {} operations.", kMaxAnswerOps));
  trace.settings.clear();
  return trace;
}

std::optional<Finding> check_served(const Exercise& exercise, const Trace& trace,
                                    const Recording& recording) {
  if (const auto& finding = recording.finding) {
    return Finding{Verdict::dump_mismatch,
                   fmt::format("With {}, {}.", describe(exercise.served_with), finding->message),
                   finding->op};
  }
  for (size_t op = 1; op < recording.steps.size() && !exercise.same_heap; ++op) {
    if (!trace.ops[op - 1].makes_block() || recording.steps[op].address) continue;
    return Finding{Verdict::dump_mismatch,
                   fmt::format("With {} every request must succeed, but this one fails.",
                               describe(exercise.served_with)),
                   op};
  }
  return std::nullopt;
}

std::optional<Finding> check_heap(const PluginUnderTest& reference, const Exercise& exercise,
                                  const Recording& recording, const Settings& variant) {
  const Lab& lab = reference.lab;
  const Recording model =
      record(reference, read_answer(lab, exercise, lab.files.at("reference/" + exercise.file)), variant);
  const DumpRules rules = lab.dump.value_or(DumpRules{});
  const Step nothing;
  const Step expected{.dump = model.steps.at(model.steps.size() - 1).dump};
  const Step actual{.dump = recording.steps.back().dump};
  const Comparison comparison{rules, nothing, expected, actual};
  if (comparison.agrees()) return std::nullopt;
  return Finding{Verdict::dump_mismatch,
                 "These commands do not leave the heap that the exercise asks for.",
                 recording.steps.size() - 1,
                 {},
                 comparison.draw()};
}

// Checks that the reference cannot serve the student's trace under the exercise's `not_served_with` settings.
// `by_id` must free blocks by id, not by address, because another placement policy puts blocks elsewhere.
std::optional<Finding> check_not_served(const PluginUnderTest& reference, const Exercise& exercise,
                                        const Trace& by_id) {
  for (const Settings& variant : permitted_variants(reference.lab, exercise.not_served_with)) {
    if (!record(reference, by_id, variant).served_all(by_id)) return std::nullopt;
  }
  return Finding{Verdict::dump_mismatch,
                 fmt::format("With {} some request must fail, but all of them succeed.",
                             describe(exercise.not_served_with)),
                 by_id.ops.size()};
}

// Checks a student's answer trace, and accepts it if it is correct under any variant (combination of the
// choices that the lab leaves open).
std::optional<Finding> check_answer(const PluginUnderTest& reference, const Exercise& exercise,
                                    const Trace& trace) {
  std::optional<Finding> first;
  for (const Settings& variant : permitted_variants(reference.lab, exercise.served_with)) {
    const Recording recording = record(reference, trace, variant);
    auto finding = check_served(exercise, trace, recording);
    if (!finding && exercise.same_heap) finding = check_heap(reference, exercise, recording, variant);
    if (!finding && !exercise.not_served_with.empty())
      finding = check_not_served(reference, exercise, with_frees_by_id(trace, recording));
    if (!finding) return std::nullopt;
    if (!first) first = std::move(finding);
  }
  return first;
}

}  // namespace

TraceResult judge_exercise(const PluginUnderTest& reference, const Exercise& exercise,
                           const std::optional<std::string>& answer) {
  TraceResult result{.name = exercise.file};
  try {
    if (!answer) throw InputError(fmt::format("{} is missing. Send it with your source.", exercise.file));
    const Trace trace = read_answer(reference.lab, exercise, *answer);
    result.ops = trace.ops.size();
    if (const auto finding = check_answer(reference, exercise, trace)) {
      result.verdict = finding->verdict;
      result.failure = to_failure(*finding, trace);
    }
  } catch (const InputError& error) {
    result.verdict = Verdict::init_failed;
    result.failure = {.operation = "reading the answer", .message = error.what()};
  }
  return result;
}

}  // namespace heapgrade
