// Reads and writes each field of a user as text, which is how a plan edits it.
#pragma once

#include <array>

#include "server/course/model/users.hpp"

namespace heapgrade::course {

inline constexpr std::array kUserFields{"name",       "role",   "active",  "full_name",       "email",
                                        "student_id", "lms_id", "section", "extra_grace_days"};
User with_field(User user, const std::string& field, const std::string& value);
std::string field_of(const User& user, const std::string& field);
void write_user_field(Course& course, int64_t id, const std::string& field, const std::string& value);

// check_user_details throws InputError if the user's name or another detail is invalid. refuse_taken_name
// always throws an InputError, which says that the name is taken.
void check_user_details(const User& user);
[[noreturn]] void refuse_taken_name(const std::string& name);

}  // namespace heapgrade::course
