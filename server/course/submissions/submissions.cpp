#include "server/course/submissions/submissions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/report/redact.hpp"
#include "grader/formats/changes.hpp"
#include "server/batch/summary.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/submissions/staff_rulings.hpp"

namespace heapgrade::course {
namespace {

std::string release_note(const VisibleSubmission& visible, uint64_t withheld) {
  const auto when = release_time(visible.assignment.rules, visible.deadline);
  return fmt::format("This score is for the public traces alone. Your grade also counts {}, {}.",
                     counted(withheld, "hidden trace"),
                     when ? "whose results you will see after " +
                                visible.assignment.calendar().in_words(*when + visible.deadline.slack)
                          : "whose results have not been released");
}

std::string late_note(const Assignment& assignment, int64_t days) {
  std::string note = fmt::format("It was {} late.", counted(static_cast<uint64_t>(days), "day"));
  if (assignment.rules.late_penalty == 0) return note;
  return note + fmt::format(" The score above is before the penalty, which is {:g}% for each day{}.",
                            to_number(assignment.rules.late_penalty),
                            assignment.course.grace_days > 0 ? " that your grace days do not cover" : "");
}

// Returns a note if a regrade changed the score that this caller sees, and otherwise an empty string.
std::string regrade_note(store::Database& database, const VisibleSubmission& visible) {
  const Receipt& receipt = visible.receipt;
  if (receipt.round == 0) return {};
  for (const store::Row& row : database.read("result_before", {receipt.id, receipt.round})) {
    const Points before = row.integer(visible.released ? "score" : "public_score");
    if (before != (visible.released ? receipt.score : receipt.public_score))
      return fmt::format("It was regraded on {}. Before that it scored {}.",
                         visible.assignment.calendar().in_words(receipt.graded_at), points_text(before));
  }
  return {};
}

Report as_seen(const VisibleSubmission& visible, const store::Row& result) {
  Report report = report_from_json(result.text("report"));
  if (visible.whole) return report;
  return limit_feedback(redact(std::move(report), visible.released), visible.assignment.rules.feedback);
}

}  // namespace

std::vector<Receipt> to_receipts(const std::vector<store::Row>& rows) {
  std::vector<Receipt> receipts;
  receipts.reserve(rows.size());
  for (const store::Row& row : rows) {
    receipts.push_back({.id = row.integer("id"),
                        .public_id = row.text("public_id"),
                        .assignment = row.text("assignment"),
                        .user_id = row.integer("user_id"),
                        .user = row.text("user_name"),
                        .received_at = row.time("received_at"),
                        .files = row.text("files"),
                        .commit = row.text("commit_id"),
                        .token_id = row.integer("token_id"),
                        .from_batch = row.flag("from_batch"),
                        .round = row.integer("round"),
                        .status = static_cast<Status>(std::ranges::find(kStatusNames, row.text("status")) -
                                                      kStatusNames.begin()),
                        .score = row.integer("score"),
                        .public_score = row.integer("public_score"),
                        .max_score = row.integer("max_score"),
                        .mistakes = split_words(row.text("mistakes")),
                        .flagged = row.flag("flagged"),
                        .graded_at = row.time("graded_at"),
                        .excluded = row.text("excluded"),
                        .course_id = row.integer("course_id"),
                        .assignment_id = row.integer("assignment_id")});
  }
  return receipts;
}

std::vector<Receipt> receipts_of(store::Database& database, const Assignment& assignment,
                                 const Group& group) {
  std::vector<Receipt> receipts;
  for (const auto& [id, name] : group.members)
    std::ranges::move(to_receipts(database.read("receipts_of_user", {assignment.id, id})),
                      std::back_inserter(receipts));
  std::ranges::sort(receipts, std::greater(), &Receipt::id);
  return receipts;
}

int64_t days_late(const Assignment& assignment, const Deadline& deadline, store::Time received) {
  return deadline.due ? assignment.calendar().days_late(*deadline.due, received - deadline.slack) : 0;
}

int64_t days_late(const Assignment& assignment, const Deadline& deadline, const Receipt& receipt) {
  return receipt.from_batch ? 0 : days_late(assignment, deadline, receipt.received_at);
}

VisibleSubmission find_submission(Course& course, const Caller& caller, const std::string& public_id) {
  for (Receipt& receipt : to_receipts(course.database().read("receipt_by_public_id", {public_id}))) {
    Assignment assignment = course.find_assignment(receipt.assignment).value_or(Assignment{});
    if (assignment.id != receipt.assignment_id) break;  // the submission belongs to another course
    Group group = group_of(course.database(), assignment, receipt.user_id);
    if (caller.kind == TokenKind::submit && receipt.token_id != caller.token_id) break;
    if (!caller.user.is_staff() && !group.members.contains(caller.user.id)) {
      const int64_t viewer = caller.user.id;
      if (std::ranges::count(rulings_of(course.database(), assignment, viewer)[viewer].kept, receipt.id) == 0)
        break;
      group = group_of(course.database(), assignment, viewer);
    }
    const bool released =
        caller.acts_as_staff() || is_released(assignment.rules, group.deadline, store::time_now());
    return {std::move(receipt), std::move(assignment),
            group.deadline,     caller.acts_as_staff(),
            released,           caller.kind == TokenKind::submit ? caller.token_id : 0};
  }
  throw Refusal(Refusal::not_found,
                "You have no submission with that id. Use the id that your upload was given.");
}

Progress view_report(store::Database& database, const VisibleSubmission& visible) {
  const Receipt& receipt = visible.receipt;
  Progress progress{{.lab = visible.assignment.lab_name, .status = Status::queued}};
  Report& report = progress.report;
  if (receipt.status == Status::queued) {
    bool running = true;  // if the job is gone, it finished a moment ago
    for (const store::Row& row : database.read("place_in_queue", {receipt.id, store::time_now()})) {
      running = row.flag("running");
      progress.ahead = row.integer("ahead");
    }
    if (running) report.status = Status::running;
  } else {
    const store::Row result = database.read("report", {receipt.id, receipt.round}).at(0);
    report = as_seen(visible, result);
    progress.graded_at = result.time("graded_at");
    if (report.withheld) report.notes.push_back(release_note(visible, *report.withheld));
    if (const int64_t days = days_late(visible.assignment, visible.deadline, receipt))
      report.notes.push_back(late_note(visible.assignment, days));
    if (!receipt.excluded.empty())
      report.notes.push_back(
          fmt::format("Staff have excluded this submission, so it does not count ({}).", receipt.excluded));
    if (const std::string note = regrade_note(database, visible); !note.empty()) report.notes.push_back(note);
  }
  report.id = receipt.public_id;
  return progress;
}

void compare_with_previous(store::Database& database, const VisibleSubmission& visible, Report& report) {
  if (report.status != Status::graded) return;
  const Receipt& receipt = visible.receipt;
  for (const store::Row& row : database.read(
           "previous_report", {visible.assignment.id, receipt.user_id, receipt.id, visible.only_token})) {
    Report previous = as_seen(visible, row);
    previous.id = row.text("public_id");
    // Reports from different versions of the lab are not compared, since the lab could explain the
    // difference.
    if (previous.lab_version == report.lab_version)
      report.previous = formats::changes_between(previous, report);
  }
}

void record_explanation(store::Connection& connection, const store::Job& job, const Receipt& receipt,
                        const Report& explained) {
  Report report = report_from_json(connection.run("report", {receipt.id, job.round}).at(0).text("report"));
  report.explaining.reset();
  if (explained.lab_version == report.lab_version) {
    report.minimal_traces = explained.minimal_traces;
    report.suspects = explained.suspects;
  }
  connection.run("complete_report", {receipt.id, job.round, to_json(report)});
  connection.announce(receipt.public_id);
}

void record_result(store::Connection& connection, const store::Job& job, const Receipt& receipt,
                   const Report& report, const Assignment& graded_for) {
  lock_grades(connection, graded_for.course_id);
  connection.run("add_result",
                 {receipt.id, job.round, store::time_now(), name_of(report.status), to_points(report.score),
                  to_points(redact(report, false).score), to_points(report.max_score),
                  join(batch::mistakes_of(report), " "), batch::is_flagged(report), to_json(report),
                  graded_for.basis(), graded_for.lab_edition()});
  if (job.round > 0 && report.status != Status::internal_error)
    connection.run("adopt_result", {receipt.id, job.round});
  if (job.round == 0) connection.announce(receipt.public_id);
}

}  // namespace heapgrade::course
