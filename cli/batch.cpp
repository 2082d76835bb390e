#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "cli/batch.hpp"
#include "cli/terminal.hpp"
#include "grader/base/digest.hpp"
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"
#include "grader/tools/doctor.hpp"
#include "server/batch/class_folder.hpp"
#include "server/batch/grade_class.hpp"
#include "server/batch/gradebook.hpp"
#include "server/batch/summary.hpp"

namespace heapgrade::cli {
namespace {

namespace fs = std::filesystem;

constexpr const char* kJournal = ".progress";

struct GradebookToFill {
  sheets::SheetFile file;
  batch::GradebookHints hints;
};

struct Batch {
  Lab lab;
  batch::Download download;
  std::vector<Report> reports;  // parallel to download.hand_ins
};

// Returns the folder for the journal of finished reports. An output folder keeps its journal, so that a
// second run, for example to fill a gradebook, does not grade everything again.
fs::path journal_folder(const BatchOptions& options) {
  if (options.output.empty()) {
    const fs::path cache = Cache::user_folder();
    return cache.empty() ? cache
                         : cache / ("batch-" + Digest().add(fs::absolute(options.download).string()).hex());
  }
  if (!fs::exists(fs::path(options.output) / kJournal))
    write_folder(options.output, {{kJournal + std::string("/keep"), ""}});
  return fs::path(options.output) / kJournal;
}

// Throws InputError if the output folder holds results for a student who is not in this download, because a
// second run replaces the first run's results.
void check_same_class(const Batch& batch, const fs::path& output) {
  batch::ClassFolder folder(batch.lab);
  for (const batch::HandIn& hand_in : batch.download.hand_ins) folder.add(hand_in.student, {}, {});
  const FileSet coming = folder.take();
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(output / "reports", ignored)) {
    if (entry.path().extension() == ".json" && !coming.contains("reports" / entry.path().filename()))
      throw InputError(fmt::format(
          "{} holds results for {}, who is not in this download. Name a new folder, or delete that one.",
          output.string(), entry.path().stem().string()));
  }
}

void show_progress(size_t done, size_t total) {
  if (isatty(STDERR_FILENO) != 0) {
    fmt::print(stderr, "\rGraded {} of {}{}", done, total, done == total ? "\n" : "");
  } else if (done == total || done % 10 == 0) {
    tell(fmt::format("Graded {} of {}", done, total));
  }
}

std::string as_csv(const Batch& batch) {
  std::vector<sheets::Cells> rows{{"student", "status", "score", "max_score", "late", "flagged", "mistakes"}};
  for (size_t i = 0; i < batch.reports.size(); ++i) {
    const Report& report = batch.reports[i];
    const batch::HandIn& hand_in = batch.download.hand_ins[i];
    rows.push_back({hand_in.student, std::string(name_of(report.status)),
                    report.status == Status::internal_error ? "" : fmt::format("{:g}", report.score),
                    fmt::format("{:g}", report.max_score), hand_in.late ? "yes" : "",
                    batch::is_flagged(report) ? "yes" : "", join(batch::mistakes_of(report), " ")});
  }
  return sheets::write_csv(rows);
}

std::string as_json(const Batch& batch) {
  using Json = nlohmann::ordered_json;
  Json json{{"layout", batch.download.layout}, {"submissions", Json::array()}, {"unplaced", Json::array()}};
  for (size_t i = 0; i < batch.reports.size(); ++i) {
    const batch::HandIn& hand_in = batch.download.hand_ins[i];
    json["submissions"].push_back({{"student", hand_in.student},
                                   {"late", hand_in.late},
                                   {"report", Json::parse(to_json(batch.reports[i]))}});
  }
  for (const auto& [path, reason] : batch.download.unplaced)
    json["unplaced"].push_back({{"path", path}, {"reason", reason}});
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string summary_of(const Batch& batch) {
  std::vector<batch::ClassSummary::Entry> entries;
  for (const Report& report : batch.reports) {
    if (report.status != Status::internal_error)
      entries.push_back({report.score, batch::mistakes_of(report)});
  }
  return batch::to_text(batch::summarise(std::move(entries), batch.lab.max_score()));
}

std::string as_text(const Batch& batch) {
  std::string text;
  for (size_t i = 0; i < batch.reports.size(); ++i) {
    const Report& report = batch.reports[i];
    std::vector<std::string> remarks = batch::mistakes_of(report);
    if (batch::is_flagged(report)) remarks.emplace_back("flagged");
    if (batch.download.hand_ins[i].late) remarks.emplace_back("late");
    text += fmt::format("{:5.1f}  {}{}\n", report.score, batch.download.hand_ins[i].student,
                        remarks.empty() ? "" : "  (" + join(remarks) + ")");
  }
  return text + "\n" + summary_of(batch);
}

std::string unplaced_of(const batch::Download& download) {
  if (download.unplaced.empty()) return {};
  std::string text = fmt::format("\n{} not graded:\n", counted(download.unplaced.size(), "file"));
  for (const auto& [path, reason] : download.unplaced) text += fmt::format("  {}: {}\n", path, reason);
  return text;
}

std::vector<batch::Score> scores_of(const Batch& batch) {
  std::vector<batch::Score> scores;
  for (size_t i = 0; i < batch.reports.size(); ++i) {
    const Report& report = batch.reports[i];
    if (report.status == Status::internal_error) continue;
    for (const sheets::Person& person : batch.download.hand_ins[i].people)
      scores.push_back({batch.download.hand_ins[i].student, person, report.score, report.max_score});
  }
  return scores;
}

std::optional<GradebookToFill> read_gradebook(const BatchOptions& options) {
  if (options.gradebook.empty()) return std::nullopt;
  const auto sheet = [&](const std::string& path) {
    return sheets::SheetFile{path, read_file(path, sheets::kMaxSheetBytes), options.encoding};
  };
  GradebookToFill gradebook{sheet(options.gradebook), {options.points}};
  if (!options.groups.empty()) gradebook.hints.groups = sheet(options.groups);
  batch::fill_gradebook(gradebook.file, options.column, {},
                        gradebook.hints);  // a trial, to find errors before the slow grading
  return gradebook;
}

void write_output(const Batch& batch, const BatchOptions& options,
                  const std::optional<GradebookToFill>& gradebook) {
  batch::ClassFolder folder(batch.lab);
  for (size_t i = 0; i < batch.reports.size(); ++i)
    folder.add(batch.download.hand_ins[i].student, batch.reports[i], batch.download.hand_ins[i].files);
  FileSet files = folder.take();
  files["grades.csv"] = sheets::for_excel(as_csv(batch));
  files["summary.txt"] = summary_of(batch) + unplaced_of(batch.download);
  if (gradebook) {
    batch::FilledGradebook filled =
        batch::fill_gradebook(gradebook->file, options.column, scores_of(batch), gradebook->hints);
    for (const std::string& remark : filled.remarks) tell(remark);
    tell(fmt::format("Entered {} under \"{}\" in gradebook.csv.", counted(filled.filled, "score"),
                     filled.column));
    files["gradebook.csv"] = std::move(filled.csv);
  }
  for (const char* ours : {"reports", "sources", "base-code", "grades.csv", "summary.txt", "gradebook.csv"})
    fs::remove_all(fs::path(options.output) / ours);
  for (const auto& [name, content] : files) write_new_file(fs::path(options.output) / name, content);
  tell(fmt::format("Wrote the reports, grades, summary and sources to {}.", options.output));
}

}  // namespace

int run_batch(const BatchOptions& options) {
  Batch batch{open_lab(options.lab.name, options.lab.overrides)};
  const std::vector<Trace> traces = choose_traces(batch.lab, options.traces);
  const std::optional<GradebookToFill> gradebook = read_gradebook(options);
  batch.download = batch::sort_download(batch::read_download_files(options.download), batch.lab.submission);
  const size_t total = batch.download.hand_ins.size();
  if (total == 0) {
    throw InputError(
        fmt::format("There is no student's work in {}. Name an LMS's download, or a folder that holds a "
                    "folder for each student.{}",
                    options.download, unplaced_of(batch.download)));
  }
  if (!options.output.empty()) check_same_class(batch, options.output);
  tell(fmt::format("Found {} ({}).", counted(total, "submission"), batch.download.layout));

  for (const std::string& caution : batch.lab.cautions()) tell("Warning: " + caution);
  tools::require_sandbox();
  ToolSandbox::sweep_abandoned();
  Cache cache(Cache::user_folder());
  const fs::path journal_path = journal_folder(options);
  Cache journal(journal_path);
  batch.reports = batch::grade_class(batch.lab, traces, batch.download.hand_ins, {cache, options.jobs},
                                     journal, [&](size_t done) { show_progress(done, total); });

  if (!options.output.empty()) write_output(batch, options, gradebook);
  if (options.format == "text") {
    print(as_text(batch) + unplaced_of(batch.download));
  } else {
    print(options.format == "csv" ? as_csv(batch) : as_json(batch));
    if (!batch.download.unplaced.empty()) tell(trim(unplaced_of(batch.download)));
  }
  if (std::ranges::count(batch.reports, Status::internal_error, &Report::status) != 0) {
    tell(
        "The grader failed on some submissions, which have no score. Run the same command to try those "
        "again.");
    return kOurFailure;
  }
  if (std::error_code ignored; options.output.empty()) fs::remove_all(journal_path, ignored);
  return kSuccess;
}

}  // namespace heapgrade::cli
