// Staff's decisions about which of a student's work counts: excusing a student, and excluding or choosing a
// submission.
#pragma once

#include "server/course/submissions/submissions.hpp"

namespace heapgrade::course {

struct StaffRuling {
  std::string excused;        // why the student is excused; empty if they are not
  std::string chosen;         // the public id of the submission that counts, overriding the rules
  std::vector<int64_t> kept;  // the ids of submissions kept from a former team
};
// Returns a user's rulings, keyed by user id, if they have any. A `user_id` of 0 returns everyone's.
std::map<int64_t, StaffRuling> rulings_of(store::Database& database, const Assignment& assignment,
                                          int64_t user_id);
// Returns the submissions of the user's group and those kept from a former team, newest first.
std::vector<Receipt> all_work_of(store::Database& database, const Assignment& assignment, int64_t user_id);

// These functions excuse a student from an assignment, or stop a submission from counting. If `reason` is
// nullopt, they reverse that decision.
void excuse(Plan& plan, const Assignment& assignment, const User& user,
            const std::optional<std::string>& reason);
void exclude(Plan& plan, const Receipt& receipt, const std::optional<std::string>& reason);
// Makes a submission count for the user's whole team. An empty `public_id` leaves the choice to the rules
// again.
void choose_submission(Plan& plan, const Assignment& assignment, const User& user,
                       const std::string& public_id);

}  // namespace heapgrade::course
