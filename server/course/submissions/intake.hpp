// Taking submissions in.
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

// Stores a submission and queues it, durably, and returns its id; for a key that has been seen, the id that
// it got then. Throws InputError, storing nothing, if there is nothing to grade or the rules do not allow it.
// Staff are held to no times and no quota.
std::string submit(Course& course, const Caller& caller, const Assignment& assignment, const Upload& upload);

// Throws a Refusal if the user, or everyone together, has too much waiting.
void check_room_in_queue(store::Connection& connection, const CourseRules& rules, const User& user);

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
  std::vector<batch::Unplaced> unplaced;
  std::vector<std::string> warnings;
};

struct BatchTerms {
  bool enrol = false;        // a stranger becomes a student
  bool late_policy = false;  // work that was late in the LMS is late here
};

// Queues a class's work behind live submissions, each under the user or the group that it matches. Sending
// the same download again adds only what is new. A late policy needs its earlier attempts to have been kept.
BatchReceipt submit_batch(Plan& plan, const Assignment& assignment, const batch::Download& download,
                          BatchTerms terms);
// Staff's upload for one student. With no time, it is never late. Returns its id.
std::string submit_for(Plan& plan, const Assignment& assignment, const User& user, const FileSet& files,
                       std::optional<store::Time> received_at);

// What is left empty does not narrow it.
struct RegradeScope {
  bool only_set_aside = false;
  std::vector<User> users;  // with their teams' work
  std::vector<std::string> submissions;
};
struct StartedRegrade {
  int64_t id = 0;
  int64_t submissions = 0;
};
// Queues submissions again, behind all others.
StartedRegrade start_regrade(Plan& plan, const Assignment& assignment, const RegradeScope& scope = {});

}  // namespace heapgrade::course
