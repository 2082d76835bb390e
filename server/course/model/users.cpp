#include "server/course/model/users.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "grader/base/text.hpp"
#include "server/course/model/refusal.hpp"

namespace heapgrade::course {
namespace {

constexpr std::array<std::string_view, 3> kRoleNames{"student", "ta", "instructor"};
}  // namespace

Role parse_role(std::string_view name) {
  const auto* found = std::ranges::find(kRoleNames, lowercase(name));
  if (found == kRoleNames.end())
    throw InputError(
        fmt::format("There is no role \"{}\". Choose student, ta or instructor.", printable_line(name)),
        {"role"});
  return static_cast<Role>(found - kRoleNames.begin());
}

std::string_view name_of(Role role) {
  return kRoleNames.at(static_cast<size_t>(role));
}

void check_line(const std::string& text, const std::string& field, std::string_view what, size_t limit) {
  if (printable_line(text, limit) != text)
    throw InputError(fmt::format("{} must be one line of printable text, of at most {} bytes.", what, limit),
                     {field});
}

User read_user(const store::Row& row) {
  return {.id = row.integer("id"),
          .course_id = row.integer("course_id"),
          .name = row.text("name"),
          .role = parse_role(row.text("role")),
          .full_name = row.text("full_name"),
          .email = row.text("email"),
          .student_id = row.text("student_id"),
          .lms_id = row.text("lms_id"),
          .section = row.text("section"),
          .nickname = row.text("nickname"),
          .active = row.flag("active"),
          .extra_grace = row.integer("extra_grace"),
          .is_admin = row.flag("is_admin"),
          .has_password = !row.text("password").empty(),
          .absent = row.text("absent")};
}

std::vector<std::string> User::sections() const {
  std::string list = section;
  for (size_t at = 0; (at = list.find(" and ")) != std::string::npos;) list.replace(at, 5, ",");
  std::ranges::replace(list, ';', ',');
  std::vector<std::string> names;
  for (std::string_view rest = list; !rest.empty();) {
    if (const std::string_view one = trim(take_until(rest, ',')); !one.empty()) names.emplace_back(one);
  }
  return names;
}

// Returns whether `wanted` is among the user's sections. The user's list is split at commas and "and", which
// a section's own name may contain, so `wanted` is split in the same way before comparing.
bool User::is_in_section(const std::string& wanted) const {
  const auto between_commas = [](const User& user) {
    return "," + lowercase(join(user.sections(), ",")) + ",";
  };
  return !section.empty() &&
         between_commas(*this).find(between_commas({.section = wanted})) != std::string::npos;
}

std::vector<User> all_users(Course& course) {
  std::vector<User> users;
  course.database().read_each("all_users", {course.id()},
                              [&](const store::Row& row) { users.push_back(read_user(row)); });
  // Sort pointers, because a User is large and should be moved only once.
  std::vector<User*> order;
  order.reserve(users.size());
  for (User& user : users) order.push_back(&user);
  std::ranges::sort(order, [](const User* one, const User* other) { return one->name < other->name; });
  std::vector<User> sorted;
  sorted.reserve(users.size());
  for (User* user : order) sorted.push_back(std::move(*user));
  return sorted;
}

std::optional<User> find_user(Course& course, const std::string& name) {
  const auto rows = course.database().read("user_by_name", {course.key_for(lowercase(trim(name)))});
  return rows.empty() ? std::nullopt : std::optional(read_user(rows[0]));
}

std::vector<User> undone_users(Course& course, const std::string& name) {
  std::vector<User> users;
  for (const store::Row& row :
       course.database().read("absent_users_by_login", {course.id(), lowercase(trim(name)), kNotMade}))
    users.push_back(read_user(row));
  return users;
}

User user_called(Course& course, const std::string& name) {
  if (auto user = find_user(course, name)) return std::move(*user);
  throw Refusal(Refusal::not_found, fmt::format("There is no user called {}.", printable_line(name)),
                {"user", Remedy::look_up_user});
}

User user_by_id(store::Database& database, int64_t id) {
  return read_user(database.read("user_by_id", {id}).at(0));
}

void check_may_manage(const User& user, bool is_admin) {
  if (user.is_admin && !is_admin)
    throw Refusal(
        Refusal::forbidden,
        fmt::format("{} is an administrator, so only an administrator may do that to them.", user.name));
}

void set_nickname(store::Database& database, const User& user, const std::string& nickname) {
  check_line(nickname, "nickname", "A nickname", 40);
  database.write([&](store::Connection& connection) {
    connection.lock("nicknames");
    if (connection.run("set_nickname", {user.id, nickname, user.course_id}).empty())
      throw Refusal(Refusal::conflict, "Someone else has that nickname. Choose another.", {"nickname"});
  });
}

}  // namespace heapgrade::course
