// Reads stored submissions, records their results, and decides how much of each a caller may see.
#pragma once

#include "grader/core/report/report.hpp"
#include "server/course/people/groups.hpp"
#include "server/course/people/tokens.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade::course {

// A stored submission, with a summary of its current result.
struct Receipt {
  int64_t id = 0;
  std::string public_id;
  std::string assignment;
  int64_t user_id = 0;
  std::string user;
  store::Time received_at;
  std::string files;  // the digest of the submitted files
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
  std::string excluded;  // why the submission does not count; empty if it counts
  int64_t course_id = 0;
  int64_t assignment_id = 0;

  bool has_score() const { return status != Status::queued && status != Status::internal_error; }

  // Returns whether the submission counts towards the limit on submissions. It does not if staff uploaded or
  // excluded it, if it did not compile, or if the grader itself failed.
  bool uses_quota() const {
    return !from_batch && excluded.empty() && (status == Status::queued || status == Status::graded);
  }
};

std::vector<Receipt> to_receipts(const std::vector<store::Row>& rows);
// Returns the submissions of all the group's members, newest first.
std::vector<Receipt> receipts_of(store::Database& database, const Assignment& assignment, const Group& group);

int64_t days_late(const Assignment& assignment, const Deadline& deadline, store::Time received);
// Returns how many days late the submission is. Returns 0 for a `from_batch` submission: staff uploaded it,
// and any lateness is left to the LMS.
int64_t days_late(const Assignment& assignment, const Deadline& deadline, const Receipt& receipt);

// A submission, and how much of it one caller may see.
struct VisibleSubmission {
  Receipt receipt;
  Assignment assignment;
  Deadline deadline;
  bool whole = false;  // whether the caller sees the unredacted report, as staff do
  bool released = false;
  int64_t only_token = 0;  // if not 0, the caller may see only submissions sent with this token
};
// Returns the submission with this id, and how much of it the caller may see. Throws the same Refusal whether
// the submission does not exist or the caller may not see it.
VisibleSubmission find_submission(Course& course, const Caller& caller, const std::string& public_id);

struct Progress {
  Report report;
  int64_t ahead = 0;  // the number of jobs ahead of the submission, while it is queued
  store::Time graded_at;
};
Progress view_report(store::Database& database, const VisibleSubmission& visible);

// Adds to `report` how it differs from the report on the sender's previous submission, if one was graded.
void compare_with_previous(store::Database& database, const VisibleSubmission& visible, Report& report);

// Stores a job's result. Call this in the transaction that finishes the job. A failure of the grader never
// replaces an earlier result.
void record_result(store::Connection& connection, const store::Job& job, const Receipt& receipt,
                   const Report& report, const Assignment& graded_for);
// Adds the explanation (minimal traces and suspected functions) to a result that was stored without one, as
// `explaining`. The score and the rest of the result do not change.
void record_explanation(store::Connection& connection, const store::Job& job, const Receipt& receipt,
                        const Report& explained);

}  // namespace heapgrade::course
