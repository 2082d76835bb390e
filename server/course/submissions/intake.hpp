// Accepts submissions and queues them for grading.
//
// `submit` checks that an upload has something to grade. In one transaction, it then looks for a retry with
// the same idempotency key, runs `check_times`, `check_quota` and `check_room_in_queue`, and stores the
// submission with its job. Staff use `submit_for`, `submit_batch` and `start_regrade`, which are parts of a
// plan. A worker later calls `record_result`, and callers read the result through `find_submission` and
// `view_report` (submissions.hpp).
//
// A submission is on disk before its id is returned, and a refused upload stores nothing. A failure of the
// grader never uses a student's quota or replaces an earlier result.
#pragma once

#include "server/batch/download.hpp"
#include "server/course/submissions/submissions.hpp"

namespace heapgrade::course {

struct Upload {
  FileSet files;
  store::Time received_at;
  std::string commit;
  std::string idempotency_key;
};

// Durably stores and queues a submission, and returns its public id. If the idempotency key has been used
// before, returns the earlier submission's id. Throws InputError, and stores nothing, if there is nothing to
// grade or the rules forbid the submission. Deadlines and quotas do not apply to staff.
std::string submit(Course& course, const Caller& caller, const Assignment& assignment, const Upload& upload);

// Throws a Refusal if the user, or the course as a whole, has too many jobs in the queue.
void check_room_in_queue(store::Connection& connection, const CourseRules& rules, const User& user);

// Returns how many more submissions a group with these receipts may make, or nullopt if there is no limit.
std::optional<int64_t> submissions_left(const Rules& rules, const std::vector<Receipt>& receipts);

struct BatchReceipt {
  std::string layout;
  struct Entry {
    std::string student;  // the student's name in the download
    std::string user;
    std::string submission;
    bool is_new = false;
  };
  std::vector<Entry> entries;
  std::vector<batch::Unplaced> unplaced;
  std::vector<std::string> warnings;
};

struct BatchOptions {
  bool enrol = false;        // add a sender who is not in the roster as a student
  bool late_policy = false;  // apply the assignment's late policy to work that was late in the LMS
};

// Queues a class's work behind live submissions, each hand-in under the user or group that it matches.
// Sending the same download again adds only new work. With `late_policy`, the download must have been sorted
// with EarlierAttempts::kept.
BatchReceipt submit_batch(Plan& plan, const Assignment& assignment, const batch::Download& download,
                          BatchOptions change_options);
// Stores work that staff upload for one student, and returns its public id. Without `received_at`, the work
// is never late.
std::string submit_for(Plan& plan, const Assignment& assignment, const User& user, const FileSet& files,
                       std::optional<store::Time> received_at);

// Selects the submissions to regrade. With no users and no submissions listed, all are candidates.
struct RegradeScope {
  bool only_set_aside = false;
  std::vector<User> users;  // selects these users' submissions and those of their teams
  std::vector<std::string> submissions;
};
struct StartedRegrade {
  int64_t id = 0;
  int64_t submissions = 0;
};
// Queues submissions to be graded again, behind live and batch submissions.
StartedRegrade start_regrade(Plan& plan, const Assignment& assignment, const RegradeScope& scope = {});

}  // namespace heapgrade::course
