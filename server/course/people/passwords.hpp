#pragma once

// A person has one login, and may give it one password. Its hash is kept with each of their places, and goes
// only to those that they are signed in to when they set it. Staff can always get into a student's place in
// their own course, so that is what keeps them out of the student's other courses.

#include "server/course/people/tokens.hpp"

namespace heapgrade::course {

constexpr size_t kMinPasswordLength = 10;
constexpr size_t kMaxPasswordBytes = 256;

// The caller's places in every course that their session or token proves.
std::vector<Caller> proven_places(store::Database& database, const Caller& caller);
// For each of those. Their other sessions end. Throws InputError.
void set_password(Course& course, const Caller& caller, const std::string& password);
// Takes the password away in this course alone, and ends the user's sessions in it.
void clear_password(Course& course, const std::string& actor, const User& user);
// The places that this login and password open, active or not.
std::vector<User> places_with_password(store::Database& database, const std::string& login,
                                       const std::string& password);

}  // namespace heapgrade::course
