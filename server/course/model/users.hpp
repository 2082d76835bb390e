// A course's users and their roles, and the functions that look users up.
#pragma once

#include <optional>
#include <string>

#include <array>
#include "server/course/model/course.hpp"
#include "server/sheets/people.hpp"

namespace heapgrade::course {

// The roles, from the least authority to the most.
enum class Role : uint8_t { student, ta, instructor };

Role parse_role(std::string_view name);
std::string_view name_of(Role role);

// The reason stored with a user, assignment or submission that has not been created yet, or whose creation
// was undone. A new row starts as absent or excluded for this reason. Creating it is then an ordinary edit,
// which clears the reason and can be undone.
constexpr std::string_view kNotMade = "undone";

// One person's enrolment in one course.
struct User {
  int64_t id = 0;
  int64_t course_id = kFirstCourse;
  std::string name;  // the user's login, which is case-insensitive
  Role role = Role::student;
  std::string full_name;
  std::string email;
  std::string student_id;
  std::string lms_id;
  std::string section;
  std::string nickname;  // a user with a nickname appears on leaderboards
  bool active = true;
  int64_t extra_grace = 0;  // grace days in addition to those that everyone has
  bool is_admin = false;
  bool has_password = false;
  std::string absent;  // why the user was removed, which can be undone; empty for a current user

  bool is_staff() const { return role >= Role::ta; }
  bool is_graded() const { return active && !is_staff() && absent.empty(); }
  // Splits `section`, which may list several sections, as in "A and B" or "A, B".
  std::vector<std::string> sections() const;
  bool is_in_section(const std::string& wanted) const;
  sheets::Person person() const { return {full_name, name, email, student_id, lms_id}; }
  bool operator==(const User&) const = default;
};

User read_user(const store::Row& row);

// Returns the course's users, sorted by name.
std::vector<User> all_users(Course& course);
std::optional<User> find_user(Course& course, const std::string& name);
// Returns the users of that name whose creation was undone, newest first. Their data is still stored.
std::vector<User> undone_users(Course& course, const std::string& name);
// Throws a Refusal if the course has no user of that name.
User user_called(Course& course, const std::string& name);
User user_by_id(store::Database& database, int64_t id);

// Throws InputError if the nickname is invalid or taken.
void set_nickname(store::Database& database, const User& user, const std::string& nickname);
// Throws a Refusal if `user` is an administrator and the caller, according to `is_admin`, is not. Otherwise
// an instructor could take over an administrator's enrolment.
void check_may_manage(const User& user, bool is_admin);

// Throws InputError unless `text` is one printable line of at most `limit` bytes. `what` names the field in
// the message.
void check_line(const std::string& text, const std::string& field, std::string_view what, size_t limit = 200);

}  // namespace heapgrade::course
