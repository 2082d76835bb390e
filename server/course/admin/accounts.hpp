// Merges two users into one, and erases a user's data.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

// Moves everything that `from` has to `into`. Where both have a mark, an extension or a team, `into` keeps
// its own.
void merge_users(Plan& plan, const User& from, const User& into);
// Returns the user with this id, or the user into whom they were merged. Returns nullopt if the user has been
// removed or erased.
std::optional<User> present_user(store::Database& database, int64_t id);
// Permanently deletes the user's details, work, marks and history in this course. Submissions that they made
// for a team pass to a team-mate.
void erase_user(Plan& plan, const User& user);

}  // namespace heapgrade::course
