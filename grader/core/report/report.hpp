// The result of grading one submission. docs/students/reports.md describes every field.
//
// Scoring fills in a Report, and the code that explains failures adds minimal traces, suspects and advice.
// to_json and report_from_json store and restore it. Before a student sees a report, `redact` removes the
// details of hidden traces, and limit_feedback can remove more. All text that came from a submission has
// already been through `printable`.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grader/core/report/diagnosis.hpp"

namespace heapgrade {

constexpr int kReportSchema = 1;

enum class Verdict : uint8_t {
  pass,
  init_failed,
  misaligned,
  out_of_heap,
  overlap,
  payload_corrupted,
  realloc_lost_data,
  calloc_not_zeroed,
  out_of_memory,
  dump_mismatch,
  heap_inconsistent,
  crash,
  timeout,
  exited,
  forbidden_call,
  skipped,
};
constexpr std::array<std::string_view, 16> kVerdictNames{"pass",
                                                         "init_failed",
                                                         "misaligned",
                                                         "out_of_heap",
                                                         "overlap",
                                                         "payload_corrupted",
                                                         "realloc_lost_data",
                                                         "calloc_not_zeroed",
                                                         "out_of_memory",
                                                         "dump_mismatch",
                                                         "heap_inconsistent",
                                                         "crash",
                                                         "timeout",
                                                         "exited",
                                                         "forbidden_call",
                                                         "skipped"};

enum class Status : uint8_t { queued, running, graded, compile_error, rejected, internal_error };
constexpr std::array<std::string_view, 6> kStatusNames{"queued",        "running",  "graded",
                                                       "compile_error", "rejected", "internal_error"};

// Sets how much a student is told about a failure.
enum class Feedback : uint8_t { verdict, operation, full };
constexpr std::array<std::string_view, 3> kFeedbackNames{"verdict", "operation", "full"};

std::optional<Feedback> feedback_named(std::string_view name);

inline std::string_view name_of(Feedback feedback) {
  return kFeedbackNames.at(static_cast<size_t>(feedback));
}
inline std::string_view name_of(Verdict verdict) {
  return kVerdictNames.at(static_cast<size_t>(verdict));
}
inline std::string_view name_of(Status status) {
  return kStatusNames.at(static_cast<size_t>(status));
}

struct SourceLocation {
  std::string file;  // empty, with line 0, for a plugin without debug information
  uint64_t line = 0;
  std::string function;
};

// A CallStack lists the innermost call first.
using CallStack = std::vector<SourceLocation>;

// Shows one aspect of the expected and actual heaps, drawn as text.
struct DiffRow {
  std::string what;
  std::string expected;
  std::string actual;
};

struct Failure {
  uint64_t op = 0;  // from 1; 0 is loading and initialisation
  std::string operation;
  std::string message;
  std::string diagnosis;  // the name of a Diagnosis, or one that the lab defines
  std::optional<SourceLocation> location;
  CallStack callers;  // the callers of `location`
  std::vector<DiffRow> diff;

  bool has(Diagnosis wanted) const { return diagnosis == name_of(wanted); }
};

// Divides up the heap's bytes at the moment when most payload was live. They add up to the heap's final size.
struct Space {
  uint64_t payload = 0;
  uint64_t tags = 0;  // includes padding
  uint64_t holes = 0;
  uint64_t unused_end = 0;
};

struct TraceResult {
  std::string name;
  bool hidden = false;
  Verdict verdict = Verdict::pass;
  double points = 0;
  double max_points = 0;

  std::optional<uint64_t> ops;
  std::optional<double> utilization;
  std::optional<double> reference_utilization;
  std::optional<uint64_t> heap_bytes;
  std::optional<uint64_t> work;
  std::optional<uint64_t> reference_work;
  std::optional<double> cpu_ms;  // set for a plugin that is timed because its work is not counted
  std::optional<double> reference_cpu_ms;
  std::optional<Space> space;
  std::optional<Failure> failure;
  std::string output;
  std::vector<std::string> notes;
  std::vector<std::string> flags;  // reasons for staff to look at the code

  bool failed() const { return verdict != Verdict::pass && verdict != Verdict::skipped; }
};

// Holds a short trace on which the submission fails. It is never derived from a hidden trace.
struct MinimalTrace {
  std::string name;
  std::string source;  // the public trace that it was cut down from; empty if it was found by search
  Verdict verdict = Verdict::crash;
  uint64_t ops = 0;
  std::string text;
  Failure failure;
  std::string output;  // the last lines printed
};

// Names a source line that may have caused a failure. It is never derived from a hidden trace.
struct Suspect {
  std::string file;
  uint64_t line = 0;
  std::string function;
  std::string trace;  // the name of a minimal trace
  uint64_t op = 0;
  std::string operation;
  std::string reason;
  CallStack callers;

  SourceLocation location() const { return {file, line, function}; }
};

// Suggests a change that would raise the score. It is never derived from a hidden trace.
struct Advice {
  std::string kind;
  std::string message;
  double points = 0;  // the estimated gain
};

struct PartChange {
  std::string name;
  double gain = 0;
};

// Compares a result with an earlier submission's. `id` and `score` are those of the earlier submission.
struct Changes {
  std::string id;
  double score = 0;
  std::vector<PartChange> parts;
  std::vector<std::string> now_passing;
  std::vector<std::string> now_failing;
};

// Names a file that was not graded but could have been taken for the submission, or a broken link.
struct PassedOver {
  std::string file;
  std::string reason;
};

struct PartScore {
  std::string name;
  double points = 0;
  double max_points = 0;
  std::optional<bool> extra_credit;  // either true or absent
  std::string note;                  // why the part pays less than its traces' figures suggest
};

// Holds the scores that the public traces alone would give.
struct PublicScores {
  double score = 0;
  std::vector<PartScore> parts;
  std::vector<PartScore> traces;
};

struct Report {
  int schema = kReportSchema;
  std::string id;
  std::string lab;
  std::string lab_version;
  std::string toolchain;
  Status status = Status::graded;
  double score = 0;
  double max_score = 0;
  std::optional<bool> repeatable;    // whether the same submission always gets the same score
  std::optional<uint64_t> withheld;  // how many hidden traces redaction has left out
  std::vector<std::string> notes;    // remarks for the student, such as that the work was late
  std::vector<std::string> flags;
  std::string message;  // why there are no traces
  std::string compiler_output;
  std::vector<std::string> files;  // the graded files, by their paths in the upload
  std::vector<PassedOver> passed_over;
  std::vector<PartScore> parts;
  std::vector<TraceResult> traces;
  std::vector<MinimalTrace> minimal_traces;
  std::vector<Suspect> suspects;   // the likeliest first
  std::optional<bool> explaining;  // set while the minimal traces and suspects are still to come
  std::vector<Advice> advice;      // the most valuable first
  std::optional<Changes> previous;
  std::optional<Feedback> feedback;         // set only if feedback is less than full
  std::optional<PublicScores> public_only;  // set if there are hidden traces

  bool is_pending() const { return status == Status::queued || status == Status::running; }
  bool passed() const;
};

// Returns whether the first minimal trace is unlikely to explain this trace's failure. That is so for a wrong
// answer to an exercise, a skipped trace, and a long trace that took too much space or time.
bool stands_apart(const Report& report, const TraceResult& trace);

// Rounds points to tenths. Totals must be no more precise than a hidden trace's points, or subtracting the
// public traces' points would reveal more about the hidden ones.
inline double to_tenths(double points) {
  return std::round(points * 10) / 10;
}

}  // namespace heapgrade
