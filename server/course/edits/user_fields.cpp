#include "server/course/edits/user_fields.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "server/course/edits/facts.hpp"
#include "server/course/model/refusal.hpp"

namespace heapgrade::course {
namespace {

constexpr size_t kMaxNameBytes = 100;

constexpr std::array<std::pair<const char*, std::string User::*>, 5> kDetails{
    {{"full_name", &User::full_name},
     {"email", &User::email},
     {"student_id", &User::student_id},
     {"lms_id", &User::lms_id},
     {"section", &User::section}}};

}  // namespace

void check_user_details(const User& user) {
  for (const auto& [name, field] : kDetails) check_line(user.*field, name, name);
  // Refuse a name that is empty, padded with spaces, or only dots. A URL's path cannot hold a name like "..".
  if (user.name.find_first_not_of('.') == std::string::npos || trim(user.name) != user.name)
    throw InputError("A user's name must not be empty or only dots, or have a space at either end.",
                     {"name"});
  check_line(user.name, "name", "A user's name", kMaxNameBytes);
}

void refuse_taken_name(const std::string& name) {
  throw Refusal(Refusal::conflict, fmt::format("There is already a user called {}.", name),
                {"name", Remedy::add_token});
}

std::string field_of(const User& user, const std::string& field) {
  if (field == kName) return user.name;
  if (field == kAbsent) return user.absent;
  if (field == "role") return std::string(name_of(user.role));
  if (field == "active") return user.active ? "yes" : "";
  if (field == "extra_grace_days") return user.extra_grace == 0 ? "" : std::to_string(user.extra_grace);
  for (const auto& [name, member] : kDetails) {
    if (field == name) return user.*member;
  }
  throw std::logic_error("a user has no field " + field);
}

User with_field(User user, const std::string& field, const std::string& value) {
  if (field == kName) user.name = value;
  if (field == kAbsent) user.absent = value;
  if (field == "role") user.role = parse_role(value);
  if (field == "active") user.active = !value.empty();
  if (field == "extra_grace_days") user.extra_grace = parse_integer(value).value_or(0);
  for (const auto& [name, member] : kDetails) {
    if (field == name) user.*member = value;
  }
  return user;
}

void write_user_field(Course& course, int64_t id, const std::string& field, const std::string& value) {
  store::Database& database = course.database();
  const User before = user_by_id(database, id);
  const User user = with_field(before, field, value);
  const std::string login = lowercase(user.name);
  if (database
          .read("update_user",
                {id, user.name, name_of(user.role), user.full_name, user.email, user.student_id, user.lms_id,
                 user.section, user.active, user.extra_grace, user.absent, login,
                 user.absent.empty() ? course.key_for(login) : dormant_key()})
          .empty()) {
    if (field == kAbsent)
      throw Refusal(
          Refusal::conflict,
          fmt::format("{} cannot come back, since another user now has that login. Change theirs first.",
                      user.name));
    refuse_taken_name(user.name);
  }
  if (user.name == before.name) return;
  database.read("rename_user_in_audit", {course.id(), before.name, user.name});
  database.read("rename_user_in_changes", {course.id(), before.name, user.name});
}

}  // namespace heapgrade::course
