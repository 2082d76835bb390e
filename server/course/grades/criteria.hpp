#pragma once

// Remarks with points, made once and given to many. An item starts at its full points, and each criterion
// that a student has adds to that or takes from it. The mark itself is what is stored, so one that was also
// changed by hand moves by as much as its criteria do.

#include <set>
#include "server/course/grades/marks.hpp"

namespace heapgrade::course {

constexpr size_t kMaxCriteria = 200;

struct Criterion {
  std::string id;  // empty if it is new
  std::string item;
  Points points = 0;
  std::string text;
};

// In the rubric's order, and then the oldest first.
std::vector<Criterion> criteria_of(store::Database& database, const Assignment& assignment);
// The ids of those that each user has. A user of 0 gives everyone's.
std::map<int64_t, std::set<std::string>> criteria_given(store::Database& database,
                                                        const Assignment& assignment, int64_t user_id);

// These throw InputError. Changing or removing one changes the marks of all who have it.
std::string save_criterion(Plan& plan, const Assignment& assignment, Criterion criterion);
void remove_criterion(Plan& plan, const Assignment& assignment, const std::string& id);
// To all who share the user's mark.
void give_criterion(Plan& plan, const Assignment& assignment, const User& user, const std::string& id,
                    bool has);

}  // namespace heapgrade::course
