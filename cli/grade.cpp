#include "grader/grade.hpp"

#include <algorithm>

#include "cli/commands.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/lab/traces.hpp"
#include "grader/report/formats.hpp"
#include "grader/sandbox/workshop.hpp"
#include "grader/submission/submission.hpp"

namespace heapgrade::cli {
namespace {

std::vector<Trace> choose_traces(const Lab& lab, const GradeOptions& options) {
  std::vector<Trace> traces =
      options.traces.empty() ? public_traces(lab) : std::vector<Trace>(options.traces.size());
  for_each_index(options.traces.size(), core_count(), [&](size_t i) {
    const std::filesystem::path path = options.traces[i];
    traces[i] = read_trace(lab, path.filename(), read_file(path, kMaxTraceBytes));
  });
  if (options.seed) std::ranges::move(hidden_traces(lab, *options.seed), std::back_inserter(traces));
  if (traces.empty()) throw InputError("This lab has no public traces. Name one with --trace.");
  return traces;
}

FileSet read_files(const Lab& lab, const std::vector<std::string>& files) {
  try {
    return read_upload({files.begin(), files.end()});
  } catch (const InputError& error) {
    throw InputError(error.what() + (" " + what_to_send(lab.submission)));
  }
}

void save_minimal_trace(const Report& report, const std::string& path) {
  if (report.minimal_traces.empty()) return tell("There is no minimal failing trace to save.");
  save(path, report.minimal_traces.front().text);
}

}  // namespace

int run_grade(const GradeOptions& options) {
  const Lab lab = open_lab(options.lab.name, options.lab.overrides);
  const FileSet upload = read_files(lab, options.files);
  Workshop::sweep_abandoned();
  Cache cache(Cache::user_folder());
  const Report report = redact(grade(lab, choose_traces(lab, options), upload, {cache, core_count()}));

  const bool as_text = options.format == "text";
  if (!as_text) print(report_format(options.format).write(report));
  if (report.status == Status::rejected) throw InputError(report.message);
  if (as_text) print(to_text(report, wants_colour()));
  if (options.save_trace) save_minimal_trace(report, *options.save_trace);
  return report.status == Status::graded && std::ranges::none_of(report.traces, &TraceResult::failed)
             ? kSuccess
             : kSubmissionFailed;
}

}  // namespace heapgrade::cli
