#pragma once

// Making two users one, and forgetting one.

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

// All that `from` has goes to `into`. Where both have a mark, an extension or a team, that of `into` stands.
void merge_users(Plan& plan, const User& from, const User& into);
// Whoever that user is now, after any merging. Nothing if they are gone.
std::optional<User> present_user(store::Database& database, int64_t id);
// Deletes their details, work, marks and history in this course, for good. What they sent for a team stays
// with a team-mate.
void erase_user(Plan& plan, const User& user);

}  // namespace heapgrade::course
