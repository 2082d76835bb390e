#include "server/course/submissions.hpp"

#include "grader/base/digest.hpp"
#include "grader/submission/submission.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade {

std::string submit(Course& course, const User& user, const Assignment& assignment, const FileSet& upload) {
  const int64_t received_at = milliseconds(Clock::now());
  open_submission(assignment.lab.submission, upload);
  std::string id = random_hex(12);
  course.database().write([&](Connection& connection) {
    connection.run("add_submission",
                   {id, assignment.id, user.id, received_at, store_files(connection, upload)});
    add_job(connection, id);
  });
  return id;
}

std::optional<StoredSubmission> load_submission(Course& course, const std::string& id) {
  const auto rows = course.database().read("submission_by_id", {id, milliseconds(Clock::now())});
  if (rows.empty()) return std::nullopt;
  const Row& row = rows[0];
  StoredSubmission submission{row.integer(0), row.text(1), row.text(3)};
  if (row.text(4).empty()) {
    submission.report = {.lab = row.text(2),
                         .status = row.integer(5) != 0 ? Status::running : Status::queued};
  } else {
    submission.report = report_from_json(row.text(4));
  }
  submission.report.id = id;
  return submission;
}

std::optional<Report> view_report(Course& course, const User& viewer, const std::string& id) {
  auto submission = load_submission(course, id);
  if (!submission) return std::nullopt;
  if (viewer.is_staff()) return std::move(submission->report);
  if (submission->user_id != viewer.id) return std::nullopt;
  return redact(std::move(submission->report));
}

}  // namespace heapgrade
