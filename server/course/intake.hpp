// Taking submissions in.
#pragma once

#include "server/course/receipts.hpp"
#include "server/lms/download.hpp"

namespace heapgrade {

struct Upload {
  FileSet files;
  Time received_at;
  std::string commit;
  std::string idempotency_key;
};

// Stores a submission and queues it, durably, and returns its id; for a key that has been seen, the id that
// it got then. Throws InputError, storing nothing, if there is nothing to grade or the rules do not allow it.
// Staff are held to no times and no quota.
std::string submit(Course& course, const Caller& caller, const Assignment& assignment, const Upload& upload);

// Throws a Refusal if the user, or everyone together, has too much waiting.
void check_room_in_queue(Connection& connection, const CourseRules& rules, const User& user);

// How many more the group may make; nothing if there is no limit.
std::optional<int64_t> submissions_left(const Rules& rules, const std::vector<Receipt>& receipts);

struct BatchReceipt {
  std::string layout;
  struct Entry {
    std::string student;  // as the download has it
    std::string user;
    std::string submission;
    bool is_new = false;
  };
  std::vector<Entry> entries;
  std::vector<Unplaced> unplaced;
  std::vector<std::string> warnings;
};

// Queues a class's work behind live submissions, each under the user that it matches. Sending the same
// download again adds only what is new, so that is also how to resume. With `enrol`, a stranger becomes a
// student.
BatchReceipt submit_batch(Course& course, const std::string& actor, const Assignment& assignment,
                          Download download, bool enrol);

// Queues the assignment's submissions again, behind all others, and returns the regrade's id.
int64_t start_regrade(Course& course, const std::string& actor, const Assignment& assignment,
                      bool only_set_aside);

}  // namespace heapgrade
