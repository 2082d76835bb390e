#include "grader/grade.hpp"

#include <algorithm>

#include "cli/grade.hpp"
#include "cli/terminal.hpp"
#include "grader/base/error.hpp"
#include "grader/base/parallel.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/lab/traces.hpp"
#include "grader/core/report/redact.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/core/submission/upload.hpp"
#include "grader/explain/viewer/view.hpp"
#include "grader/formats/formats.hpp"
#include "grader/formats/text.hpp"
#include "grader/tools/container.hpp"
#include "server/web/pages/offline.hpp"

namespace heapgrade::cli {
namespace {

FileSet read_files(const Lab& lab, const std::vector<std::string>& files) {
  try {
    return read_upload({files.begin(), files.end()});
  } catch (const InputError& error) {
    throw InputError(error.what() + (" " + what_to_send(lab.submission)));
  }
}

std::string read_seed(const std::string& path) {
  std::string seed = decode_text(read_file(path, size_t{1} << 20)).value_or("");
  seed.erase(seed.find_last_not_of("\r\n") + 1);
  return seed;
}

void save_minimal_trace(const Report& report, const std::string& path) {
  if (report.minimal_traces.empty()) return tell("There is no minimal failing trace to save.");
  save(path, report.minimal_traces.front().text);
}

}  // namespace

int run_grade(const GradeOptions& options) {
  const Lab lab = open_lab(options.lab.name, options.lab.overrides);
  const FileSet upload = read_files(lab, options.files);
  if (!options.private_folders.empty())
    tools::settle_in_container({options.private_folders.begin(), options.private_folders.end()});
  ToolSandbox::sweep_abandoned();
  Cache cache(Cache::user_folder());
  TraceChoice choice = options.traces;
  if (options.seed_file) choice.seed = read_seed(*options.seed_file);
  const Feedback feedback = feedback_named(options.feedback).value_or(Feedback::full);
  const Resources resources{.cache = cache, .threads = core_count(), .explains = feedback == Feedback::full};
  std::vector<Trace> traces;
  const auto read_traces = [&] { return choose_traces(lab, choice); };
  const Report report =
      limit_feedback(redact(grade_while_reading(lab, read_traces, traces, upload, resources)), feedback);

  const bool as_text = options.format == "text";
  if (!as_text) print(formats::report_format(options.format).write(report));
  if (report.status == Status::rejected) throw InputError(report.message);
  if (as_text) print(formats::to_text(report, wants_colour()));
  if (options.save_trace) save_minimal_trace(report, *options.save_trace);
  if (options.html) {
    const auto views =
        explain::view_heaps(lab, traces, upload, report, explain::viewable_traces(report), resources);
    save(*options.html, web::offline_page(report, readable_files(lab.submission, upload), views));
  }
  return report.passed() ? kSuccess : kSubmissionFailed;
}

}  // namespace heapgrade::cli
