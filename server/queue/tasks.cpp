#include "server/queue/tasks.hpp"

#include <spdlog/spdlog.h>

#include "grader/base/error.hpp"
#include "grader/core/compile/compile.hpp"
#include "grader/core/report/json.hpp"
#include "grader/explain/viewer/view.hpp"
#include "server/course/submissions/heap_views.hpp"

namespace heapgrade::queue {
namespace {

using namespace std::chrono_literals;

struct Task {
  course::Course& course;
  const store::Job& job;
  const Resources& resources;
  const std::function<void()>& on_explaining;
  course::Receipt receipt;
  course::Assignment assignment;

  FileSet upload() const { return store::load_files(course.database(), receipt.files); }
};

Report set_aside(const course::Assignment& assignment) {
  return {.lab = assignment.lab_name,
          .lab_version = assignment.lab_version,
          .status = Status::internal_error,
          .max_score = course::to_number(assignment.lab_points),
          .message =
              "The grader could not finish this submission. It is stored and has not been scored; tell the "
              "course staff its id."};
}

// Returns the report that the student already got for the same files, if the assignment's grading has not
// changed since. Throws NotYet if another job is about to produce that report. A regrade never reuses a
// report.
std::optional<Report> earlier_report(const Task& task) {
  if (task.job.round != 0) return std::nullopt;
  store::Database& database = task.course.database();
  const course::Receipt& own = task.receipt;
  // Look for a job before looking for a report, so that a job that ends between the two queries is not
  // missed.
  const bool is_coming =
      !database.read("job_on_same_files", {task.assignment.id, own.user_id, own.files, own.id, task.job.id})
           .empty();
  for (const store::Row& row :
       database.read("report_on_same_files",
                     {task.assignment.id, own.user_id, own.files, own.id, task.assignment.basis()})) {
    Report report = report_from_json(row.text("report"));
    if (task.job.lane != store::Lane::explain || !report.explaining) return report;
  }
  if (is_coming) throw NotYet();
  return std::nullopt;
}

void record_explanation_of(const Task& task, const Report& explained) {
  store::finish_job(task.course.database(), task.job, [&](store::Connection& connection) {
    course::record_explanation(connection, task.job, task.receipt, explained);
  });
}

// Grades the submission. The score is stored before the search for an explanation of the failures begins, so
// that the search can be postponed.
void grade_submission(const Task& task) {
  const auto started = std::chrono::steady_clock::now();
  const auto store = [&](const Report& report, const auto& end_job) {
    if (!end_job(task.course.database(), task.job, [&](store::Connection& connection) {
          course::record_result(connection, task.job, task.receipt, report, task.assignment);
        }))
      return false;
    spdlog::info("submission {} to {}: {}, {:g} of {:g}, in {} ms", task.receipt.public_id,
                 task.assignment.name, name_of(report.status), report.score, report.max_score,
                 (std::chrono::steady_clock::now() - started) / 1ms);
    return true;
  };
  if (const auto earlier = earlier_report(task)) {
    if (store(*earlier, earlier->explaining ? store::keep_to_explain : store::finish_job) &&
        earlier->explaining)
      throw NotYet();
    return;
  }
  bool is_stored = false;
  const auto on_scored = [&](Report report) {
    report.explaining = true;
    is_stored = store(report, store::keep_to_explain);
    if (!is_stored) throw Cancelled();
    task.on_explaining();
  };
  Report report = set_aside(task.assignment);
  if (task.job.attempt <= kMaxAttempts) {
    const auto loaded_lab = task.course.loaded_lab(task.assignment);
    report = grade(loaded_lab->lab, loaded_lab->traces, task.upload(), task.resources, on_scored);
  }
  if (is_stored) return record_explanation_of(task, report);
  store(report, store::finish_job);
}

// Grades the submission again to reproduce its failures. Only the explanation is kept, not the new score.
void explain_submission(const Task& task) {
  if (const auto earlier = earlier_report(task)) return record_explanation_of(task, *earlier);
  Report report;
  if (task.job.attempt <= kMaxAttempts) {
    task.on_explaining();
    const auto loaded_lab = task.course.loaded_lab(task.assignment);
    report = grade(loaded_lab->lab, loaded_lab->traces, task.upload(), task.resources,
                   [](const Report& /*its score is stored already*/) {});
  }
  record_explanation_of(task, report);
}

void draw_heap(const Task& task) {
  std::string view = explain::no_heap_view("The grader could not draw this heap.");
  if (task.job.attempt <= kMaxAttempts) {
    const auto loaded_lab = task.course.loaded_lab(task.assignment);
    const Report report = report_from_json(
        task.course.database().read("report", {task.receipt.id, task.job.round}).at(0).text("report"));
    view = explain::view_heaps(loaded_lab->lab, loaded_lab->traces, task.upload(), report, {task.job.view},
                               task.resources)
               .at(0);
  }
  store::finish_job(task.course.database(), task.job, [&](store::Connection& connection) {
    course::record_heap_view(connection, task.job, task.receipt, view);
  });
}

}  // namespace

void do_job(course::Installation& installation, const store::Job& job, const Resources& resources,
            const std::function<void()>& on_explaining) {
  const course::Receipt receipt =
      course::to_receipts(installation.database().read("receipt_by_id", {job.submission})).at(0);
  course::Course& course = installation.course(receipt.course_id);
  const Task task{course,        job,     resources,
                  on_explaining, receipt, course.assignment_by_id(receipt.assignment_id)};
  // Cancel the job if this worker's toolchain is not the assignment's. Staff may have moved the assignment to
  // another toolchain since the job was claimed.
  if (toolchain_of(task.assignment.compiler, course.cache()) != task.assignment.toolchain) throw Cancelled();
  if (job.lane == store::Lane::explain) return explain_submission(task);
  job.view.empty() ? grade_submission(task) : draw_heap(task);
}

}  // namespace heapgrade::queue
