// Adds and changes users as part of a plan, so that each change is logged and can be undone.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::course {

// These functions add or update a user. Both throw InputError if a detail is invalid or the name is taken.
User add_user(Plan& plan, User user);
void update_user(Plan& plan, const User& before, const User& after);

}  // namespace heapgrade::course
