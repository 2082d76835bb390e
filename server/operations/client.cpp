#include "server/operations/client.hpp"

#include <algorithm>

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/course/grades/grades.hpp"
#include "server/course/people/tokens.hpp"

namespace heapgrade::operations {
namespace {

constexpr std::chrono::hours kHoldTime{1};

std::string held_files_key(const std::string& action, const std::string& ticket) {
  return action + " " + printable_line(ticket, 32);
}

}  // namespace

Call Client::checked_call(const char* method, Access access) const {
  return {course_, caller, {.method = method, .access = access}, {}};
}

void Client::all_or_nothing(const std::function<void()>& steps) const {
  course_.database().write([&](store::Connection& /*the steps find it for themselves*/) { steps(); });
}

course::CourseRules Client::course_rules() const {
  return checked_call("GET", Access::student).course.rules();
}

int64_t Client::last_change() const {
  return caller.user.is_staff() ? course::last_change(checked_call("GET", Access::ta).course) : 0;
}

bool Client::has_assignment(const std::string& name) const {
  return checked_call("GET", Access::ta).course.find_assignment(name).has_value();
}

std::shared_ptr<const course::LoadedLab> Client::lab_of(const std::string& assignment) const {
  const Call call = checked_call("GET", Access::ta);
  return call.course.loaded_lab(call.assignment(assignment));
}

RosterProgress Client::roster_progress() const {
  const Call call = checked_call("GET", Access::instructor);
  const std::vector<course::User> students = course::graded_students(call.course);
  const auto is_invited = [&](const course::User& user) {
    return user.has_password || !course::live_tokens(call.database(), user).empty();
  };
  return {!students.empty(), std::ranges::any_of(students, is_invited)};
}

std::optional<int64_t> Client::grace_days_left() const {
  const Call call = checked_call("GET", Access::student);
  const course::User& user = caller.user;
  const course::CourseRules rules = call.course.rules();
  if (user.is_staff() || !course::has_grace_days(rules, {user})) return std::nullopt;
  const std::vector<course::Assignment> assignments = call.course.assignments();
  return assignments.empty() ? std::max<int64_t>(0, rules.grace_days + user.extra_grace)
                             : course::grade_of(call.course, assignments.back(), user, false).grace_left;
}

std::string Client::hold_files(const std::string& action, const std::vector<Attachment>& files) const {
  if (files.empty()) return {};
  std::string ticket = random_hex(12);
  checked_call("POST", Access::student)
      .database()
      .write(
          [&](store::Connection& connection) {
            connection.run("forget_held_files", {store::time_now() - kHoldTime, 0, ticket});
            int64_t position = 0;
            for (const auto& [field, name, content] : files)
              connection.run("hold_file", {caller.user.id,
                                           held_files_key(action, ticket),
                                           position++,
                                           store::time_now(),
                                           printable_line(field),
                                           printable_line(name, 1024),
                                           {content, true}});
          },
          store::Transaction::unsynced);
  return ticket;
}

void Client::add_held_files(const std::string& action, const std::string& ticket, Input& input) const {
  if (ticket.empty()) return;
  const std::vector<Attachment> chosen = input.files;
  for (store::Row& row : checked_call("POST", Access::student)
                             .database()
                             .read("held_files", {caller.user.id, held_files_key(action, ticket)})) {
    if (std::ranges::count(chosen, row.text("field"), &Attachment::field) == 0)
      input.files.push_back({row.text("field"), row.text("name"), std::move(row.bytes("content"))});
  }
}

void Client::forget_held_files(const std::string& action, const std::string& ticket) const {
  if (ticket.empty()) return;
  checked_call("POST", Access::student)
      .database()
      .write(
          [&](store::Connection& connection) {
            connection.run("forget_held_files",
                           {store::time_now() - kHoldTime, caller.user.id, held_files_key(action, ticket)});
          },
          store::Transaction::unsynced);
}

}  // namespace heapgrade::operations
