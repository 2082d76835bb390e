// Arranges a report for display beside the submission's source.
#pragma once

#include "grader/core/report/members.hpp"
#include "server/web/pages/listing.hpp"

namespace heapgrade::web {

enum class Tone : uint8_t { plain, good, bad };
std::string_view name_of(Tone tone);

struct MinimalModel {
  std::string text;
  std::string ops;
  std::string source;
};
HEAPGRADE_DESCRIBE(MinimalModel, text, ops, source);

struct SuspectModel {
  std::string place;
  uint64_t op = 0;
  std::string operation;
  std::string callers;
  std::string reason;
  std::optional<Excerpt> excerpt;
};
HEAPGRADE_DESCRIBE(SuspectModel, place, op, operation, callers, reason, excerpt);

struct FailureModel {
  Name name;  // the name of the trace that failed
  Verdict verdict = Verdict::crash;
  uint64_t op = 0;
  std::string operation;
  std::string explanation;
  Word diagnosis;
  std::vector<DiffRow> diff;
  std::string place;
  std::string callers;
  std::optional<Excerpt> excerpt;
  std::string output;
  std::optional<MinimalModel> minimal;
};
HEAPGRADE_DESCRIBE(FailureModel, name, verdict, op, operation, explanation, diagnosis, diff, place, callers,
                   excerpt, output, minimal);

struct TraceModel {
  std::string name;
  bool hidden = false;
  Verdict verdict = Verdict::pass;
  Tone tone = Tone::plain;
  std::string points;
  std::string utilization;
  std::string reference_utilization;
  std::string work;
  std::string reference_work;
  std::vector<std::string> remarks;
  std::string output;
};
HEAPGRADE_DESCRIBE(TraceModel, name, hidden, verdict, tone, points, utilization, reference_utilization, work,
                   reference_work, remarks, output);

// How the heap's space is divided at its peak, in per cent.
struct SpaceModel {
  std::string name;  // the trace's name
  std::string size;
  int payload = 0;
  int tags = 0;
  int holes = 0;
  int unused_end = 0;
};
HEAPGRADE_DESCRIBE(SpaceModel, name, size, payload, tags, holes, unused_end);

struct ResultModel {
  std::string id;
  std::string lab;
  Status status = Status::graded;
  Tone tone = Tone::plain;
  bool is_graded = false;
  bool is_scored = false;
  double score = 0;
  double max_score = 0;
  std::string tally;
  std::string explanation;
  std::string compiler_output;
  std::vector<std::string> notes;
  std::vector<std::string> file_notes;
  std::vector<PartScore> parts;
  std::vector<std::string> choices;  // the traces that the heap viewer offers
  bool is_measured = false;
  std::vector<TraceModel> traces;
  std::vector<Excerpt> compiler_errors;
  std::optional<SuspectModel> suspect;
  std::vector<SuspectModel> other_suspects;
  std::vector<FailureModel> failures;
  std::vector<Advice> advice;
  std::vector<SpaceModel> spaces;
  std::vector<Excerpt> sources;
};
HEAPGRADE_DESCRIBE(ResultModel, id, lab, status, tone, is_graded, is_scored, score, max_score, tally,
                   explanation, compiler_output, notes, file_notes, parts, choices, is_measured, traces,
                   compiler_errors, suspect, other_suspects, failures, advice, spaces, sources);

ResultModel result_model(const Report& report, const FileSet& sources);

}  // namespace heapgrade::web
