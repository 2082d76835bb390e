// Sets and checks passwords. A person has one login, and may give it one password. The hash is stored with
// each enrolment, and is written only to the enrolments that the person is signed in to when they set it.
// Staff can always sign in as a student of their own course, and could otherwise set a password that opens
// the student's other courses.
#pragma once

#include "server/course/people/tokens.hpp"

namespace heapgrade::course {

constexpr size_t kMinPasswordLength = 10;
constexpr size_t kMaxPasswordBytes = 256;

// Returns the caller's enrolments in every course to which their session or token gives access.
std::vector<Caller> proven_enrolments(store::Database& database, const Caller& caller);
// Sets the password for each enrolment that `proven_enrolments` returns, and ends those enrolments' other
// sessions. Throws InputError if the password is too short, too long or the same as the login.
void set_password(Course& course, const Caller& caller, const std::string& password);
// Removes the password in this course only, and ends the user's sessions in this course.
void clear_password(Course& course, const std::string& actor, const User& user);
// Returns the enrolments, active or not, that have this login and password.
std::vector<User> enrolments_with_password(store::Database& database, const std::string& login,
                                           const std::string& password);

}  // namespace heapgrade::course
