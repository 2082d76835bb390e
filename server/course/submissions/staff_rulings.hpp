#pragma once

// What staff decide about which of a student's work counts.

#include "server/course/submissions/submissions.hpp"

namespace heapgrade::course {

struct StaffRuling {
  std::string excused;        // why, if they are
  std::string chosen;         // the id of the submission that counts, whatever the rules would pick
  std::vector<int64_t> kept;  // submissions from a former team
};
// For those who have any. A user of 0 gives everyone's.
std::map<int64_t, StaffRuling> standings_of(store::Database& database, const Assignment& assignment,
                                            int64_t user_id);
// The group's submissions and those that the user has kept, the newest first.
std::vector<Receipt> all_work_of(store::Database& database, const Assignment& assignment, int64_t user_id);

// With no reason, these take the decision back.
void excuse(Plan& plan, const Assignment& assignment, const User& user,
            const std::optional<std::string>& reason);
void exclude(Plan& plan, const Receipt& receipt, const std::optional<std::string>& reason);
// For the user's whole team. An empty id leaves it to the rules again.
void choose_submission(Plan& plan, const Assignment& assignment, const User& user,
                       const std::string& public_id);

}  // namespace heapgrade::course
