// Stored submissions and their results, and who may see what of them.
#pragma once

#include "grader/core/report/report.hpp"
#include "server/course/people/groups.hpp"
#include "server/course/people/tokens.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade::course {

// A submission, with the outline of the result that stands.
struct Receipt {
  int64_t id = 0;
  std::string public_id;
  std::string assignment;
  int64_t user_id = 0;
  std::string user;
  store::Time received_at;
  std::string files;  // their digest
  std::string commit;
  int64_t token_id = 0;
  bool from_batch = false;
  int64_t round = 0;
  Status status = Status::queued;
  Points score = 0;
  Points public_score = 0;
  Points max_score = 0;
  std::vector<std::string> mistakes;
  bool flagged = false;
  store::Time graded_at;
  std::string excluded;  // why it does not count
  int64_t course_id = 0;
  int64_t assignment_id = 0;

  bool has_score() const { return status != Status::queued && status != Status::internal_error; }

  // Failing to compile, or a failure of ours, costs nothing.
  bool uses_quota() const {
    return !from_batch && excluded.empty() && (status == Status::queued || status == Status::graded);
  }
};

std::vector<Receipt> to_receipts(const std::vector<store::Row>& rows);
// The newest first.
std::vector<Receipt> receipts_of(store::Database& database, const Assignment& assignment, const Group& group);

int64_t days_late(const Assignment& assignment, const Deadline& deadline, store::Time received);
// What staff upload for a student has the LMS's lateness, not ours.
int64_t days_late(const Assignment& assignment, const Deadline& deadline, const Receipt& receipt);

// A submission as one caller may see it.
struct VisibleSubmission {
  Receipt receipt;
  Assignment assignment;
  Deadline deadline;
  bool whole = false;  // staff see all of it
  bool released = false;
  int64_t only_token = 0;  // set if the caller may see only what this token sent
};
// Someone else's submission looks the same as none: both throw a Refusal.
VisibleSubmission find_submission(Course& course, const Caller& caller, const std::string& public_id);

struct Progress {
  Report report;
  int64_t ahead = 0;  // jobs that wait before it, while it is queued
  store::Time graded_at;
};
Progress view_report(store::Database& database, const VisibleSubmission& visible);

// Adds how the report differs from that of its sender's previous submission, if one was graded.
void compare_with_previous(store::Database& database, const VisibleSubmission& visible, Report& report);

// Belongs in the transaction that finishes the job. A failure of ours never replaces an earlier result.
void record_result(store::Connection& connection, const store::Job& job, const Receipt& receipt,
                   const Report& report, const Assignment& graded_for);
// Completes a result that was recorded as `explaining`. Nothing of it changes but its minimal traces and
// suspects.
void record_explanation(store::Connection& connection, const store::Job& job, const Receipt& receipt,
                        const Report& explained);

}  // namespace heapgrade::course
