#pragma once

#include "grader/report/report.hpp"
#include "server/course/course.hpp"
#include "server/course/users.hpp"

namespace heapgrade {

struct StoredSubmission {
  int64_t user_id = 0;
  std::string assignment;
  std::string files_digest;
  Report report;  // whole; until it is graded, just the id, the lab and the status
};

// Stores a submission and queues it, durably, and returns its id. Throws InputError, storing nothing, if
// there is nothing in the upload to grade.
std::string submit(Course& course, const User& user, const Assignment& assignment, const FileSet& upload);

std::optional<StoredSubmission> load_submission(Course& course, const std::string& id);

// The report as `viewer` may see it; nothing if there is no such submission or it is not theirs to see.
std::optional<Report> view_report(Course& course, const User& viewer, const std::string& id);

}  // namespace heapgrade
