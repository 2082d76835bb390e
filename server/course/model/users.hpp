#pragma once

#include <optional>
#include <string>

#include <array>
#include "server/course/model/course.hpp"
#include "server/sheets/people.hpp"

namespace heapgrade::course {

// In order of authority.
enum class Role : uint8_t { student, ta, instructor };

Role parse_role(std::string_view name);
std::string_view name_of(Role role);

// A user, assignment or submission is first stored as absent or excluded, for this reason, so that making it
// is an edit like any other.
constexpr std::string_view kNotMade = "undone";

// One person's enrolment in one course.
struct User {
  int64_t id = 0;
  int64_t course_id = kFirstCourse;
  std::string name;  // their login; letter case does not matter
  Role role = Role::student;
  std::string full_name;
  std::string email;
  std::string student_id;
  std::string lms_id;
  std::string section;
  std::string nickname;  // having one puts them on leaderboards
  bool active = true;
  int64_t extra_grace = 0;  // days, beside those that everyone has
  bool is_admin = false;
  bool has_password = false;
  std::string absent;  // why they are no longer a user at all, though that can be undone

  bool is_staff() const { return role >= Role::ta; }
  bool is_graded() const { return active && !is_staff() && absent.empty(); }
  // Their section may be several, as "A and B" or "A, B".
  std::vector<std::string> sections() const;
  bool is_in_section(const std::string& wanted) const;
  sheets::Person person() const { return {full_name, name, email, student_id, lms_id}; }
  bool operator==(const User&) const = default;
};

User read_user(const store::Row& row);

// By name.
std::vector<User> all_users(Course& course);
std::optional<User> find_user(Course& course, const std::string& name);
// Those of that name whose adding was undone, the newest first. Their data is still stored.
std::vector<User> undone_users(Course& course, const std::string& name);
// Throws a Refusal if there is none.
User user_called(Course& course, const std::string& name);
User user_by_id(store::Database& database, int64_t id);

// Throws InputError.
void set_nickname(store::Database& database, const User& user, const std::string& nickname);
// Otherwise an instructor could take an administrator's place.
void check_may_manage(const User& user, bool is_admin);

// Throws InputError unless `text` is one printable line of at most `limit` bytes. `what` names the field in
// the message.
void check_line(const std::string& text, const std::string& field, std::string_view what, size_t limit = 200);

}  // namespace heapgrade::course
