// A criterion is a remark with points, which staff write once and give to many students. A rubric item starts
// at its full points, and each criterion that a student is given adds or subtracts points. The resulting mark
// is stored, so a mark that was also changed by hand moves by the same amount as its criteria.
#pragma once

#include <set>
#include "server/course/grades/marks.hpp"

namespace heapgrade::course {

constexpr size_t kMaxCriteria = 200;

struct Criterion {
  std::string id;  // empty for a criterion that has not been saved yet
  std::string item;
  Points points = 0;
  std::string text;
};

// Returns the criteria in the order of their rubric items, and oldest first within an item.
std::vector<Criterion> criteria_of(store::Database& database, const Assignment& assignment);
// Returns the ids of the criteria given to a user, keyed by user id. A `user_id` of 0 returns everyone's.
std::map<int64_t, std::set<std::string>> criteria_given(store::Database& database,
                                                        const Assignment& assignment, int64_t user_id);

// These functions save or remove a criterion, and update the mark of everyone who has been given it. Both
// throw InputError if the criterion is invalid or unknown.
std::string save_criterion(Plan& plan, const Assignment& assignment, Criterion criterion);
void remove_criterion(Plan& plan, const Assignment& assignment, const std::string& id);
// Gives the criterion to everyone who shares the user's mark, or takes it away if `has` is false.
void give_criterion(Plan& plan, const Assignment& assignment, const User& user, const std::string& id,
                    bool has);

}  // namespace heapgrade::course
