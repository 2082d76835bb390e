#include "server/web/pages/result.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <ranges>
#include "grader/base/text.hpp"
#include "grader/explain/viewer/view.hpp"
#include "grader/formats/text.hpp"

namespace heapgrade::web {
namespace {

constexpr size_t kMaxFailuresShown = 4;

FailureModel failure_model(const std::string& trace, Verdict verdict, const Failure& failure,
                           Listing& listing) {
  FailureModel model{.name = trace,
                     .verdict = verdict,
                     .op = failure.op,
                     .operation = failure.operation,
                     .explanation = failure.message,
                     .diagnosis = failure.diagnosis,
                     .diff = failure.diff};
  if (const auto& place = failure.location) {
    model.place = formats::describe(*place);
    model.callers = formats::describe_callers(failure.callers);
    listing.annotate(place->file, place->line, "Your code stopped here.");
    model.excerpt = listing.excerpt(place->file, place->line);
  }
  return model;
}

SuspectModel suspect_model(const Suspect& suspect, const std::string& remark, Listing& listing) {
  listing.annotate(suspect.file, suspect.line, remark);
  return {.place = formats::describe(suspect.location()),
          .op = suspect.op,
          .operation = suspect.operation,
          .callers = formats::describe_callers(suspect.callers),
          .reason = suspect.reason,
          .excerpt = listing.excerpt(suspect.file, suspect.line)};
}

// Returns the failures to display: the one on the first minimal trace (a short trace that reproduces a
// failure), then one example of each kind of failure that this trace does not explain.
std::vector<FailureModel> failure_models(const Report& report, Listing& listing) {
  std::vector<FailureModel> failures;
  std::set<std::pair<Verdict, std::string>> seen;
  for (const MinimalTrace& minimal : report.minimal_traces | std::views::take(1)) {
    seen.emplace(minimal.verdict, minimal.failure.diagnosis);
    failures.push_back(failure_model(minimal.name, minimal.verdict, minimal.failure, listing));
    failures.back().output = minimal.output;
    failures.back().minimal = {
        .text = minimal.text, .ops = counted(minimal.ops, "operation"), .source = minimal.source};
  }
  for (const TraceResult& trace : report.traces) {
    const Failure failure = trace.failure.value_or(Failure{});
    if (trace.failed() && failures.size() < kMaxFailuresShown &&
        (report.minimal_traces.empty() || stands_apart(report, trace)) &&
        seen.emplace(trace.verdict, failure.diagnosis).second)
      failures.push_back(failure_model(trace.name, trace.verdict, failure, listing));
  }
  return failures;
}

Tone tone_of(const TraceResult& trace) {
  if (trace.failed()) return Tone::bad;
  return trace.verdict == Verdict::pass ? Tone::good : Tone::plain;
}

TraceModel trace_model(const TraceResult& trace) {
  const auto percent = [](std::optional<double> share) {
    return share ? fmt::format("{:.1f}%", *share * 100) : "";
  };
  const auto per_op = [&](std::optional<uint64_t> work) {
    return work ? std::to_string(*work / std::max<uint64_t>(1, trace.ops.value_or(1))) : "";
  };
  std::vector<std::string> remarks = trace.notes;
  if (trace.failure)
    remarks.insert(remarks.begin(),
                   fmt::format("Operation {}: {}", trace.failure->op, trace.failure->message));
  for (const std::string& flag : trace.flags) remarks.push_back("Flagged for staff: " + flag);
  return {.name = trace.name,
          .hidden = trace.hidden,
          .verdict = trace.verdict,
          .tone = tone_of(trace),
          .points = fmt::format("{:.1f} / {:.1f}", to_tenths(trace.points), to_tenths(trace.max_points)),
          .utilization = percent(trace.utilization),
          .reference_utilization = percent(trace.reference_utilization),
          .work = per_op(trace.work),
          .reference_work = per_op(trace.reference_work),
          .remarks = remarks,
          .output = trace.output};
}

SpaceModel space_model(const std::string& trace, const Space& space) {
  const uint64_t heap = space.payload + space.tags + space.holes + space.unused_end;
  const auto share = [&](uint64_t bytes) {
    return static_cast<int>(
        std::lround(100 * static_cast<double>(bytes) / static_cast<double>(std::max<uint64_t>(heap, 1))));
  };
  return {trace,
          byte_count(heap),
          share(space.payload),
          share(space.tags),
          share(space.holes),
          share(space.unused_end)};
}

// Returns the traces for the heap viewer, which opens on the first. Minimal traces come first, then failed
// traces, then those that lost the most points.
std::vector<std::string> viewer_choices(const Report& report) {
  std::vector<std::string> names = explain::viewable_traces(report);
  const auto interest = [&](const std::string& name) {
    const auto trace = std::ranges::find(report.traces, name, &TraceResult::name);
    return trace == report.traces.end()
               ? std::pair(2, 0.0)
               : std::pair(trace->failed() ? 1 : 0, trace->failed() ? 0 : trace->max_points - trace->points);
  };
  std::ranges::stable_sort(names, std::greater(), interest);
  return names;
}

std::vector<std::string> notes_on(const Report& report) {
  std::vector<std::string> notes = report.notes;
  for (const std::string& flag : report.flags) notes.push_back("Flagged for staff: " + flag);
  if (!report.repeatable.value_or(true))
    notes.emplace_back("A prebuilt plugin's speed is timed, so this score is not repeatable.");
  for (const PartScore& part : report.parts) {
    if (!part.note.empty()) notes.push_back(fmt::format("The part for {}: {}.", part.name, part.note));
  }
  return notes;
}

}  // namespace

std::string_view name_of(Tone tone) {
  constexpr std::array<std::string_view, 3> kNames{"plain", "good", "bad"};
  return kNames.at(static_cast<size_t>(tone));
}

ResultModel result_model(const Report& report, const FileSet& sources) {
  const auto passed = std::ranges::count(report.traces, Verdict::pass, &TraceResult::verdict);
  ResultModel model{.id = report.id,
                    .lab = report.lab,
                    .status = report.status,
                    .tone = report.passed() ? Tone::good : Tone::bad,
                    .is_graded = report.status == Status::graded,
                    .is_scored = report.status != Status::internal_error,
                    .score = report.score,
                    .max_score = report.max_score,
                    .tally = fmt::format("{} of {} passed", passed, counted(report.traces.size(), "trace")),
                    .explanation = report.message,
                    .compiler_output = report.compiler_output,
                    .notes = notes_on(report),
                    .file_notes = formats::describe_files(report),
                    .parts = report.parts,
                    .choices = viewer_choices(report),
                    .advice = report.advice};
  std::ranges::copy(formats::describe_standing(report), std::back_inserter(model.file_notes));
  for (const TraceResult& trace : report.traces) {
    model.traces.push_back(trace_model(trace));
    if (trace.space) model.spaces.push_back(space_model(trace.name, *trace.space));
    model.is_measured = model.is_measured || trace.utilization;
  }
  // Call listing.whole() last, so that the full source includes every remark added before it.
  Listing listing(sources);
  model.compiler_errors = listing.take_compiler_output(report.compiler_output);
  for (const Suspect& suspect : report.suspects) {
    if (model.suspect) {
      Listing apart(sources);
      model.other_suspects.push_back(suspect_model(suspect, "Or this line.", apart));
    } else {
      model.suspect = suspect_model(suspect, "The likeliest cause.", listing);
    }
  }
  model.failures = failure_models(report, listing);
  model.sources = listing.whole();
  return model;
}

}  // namespace heapgrade::web
