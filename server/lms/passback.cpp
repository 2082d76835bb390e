#include "server/lms/passback.hpp"

#include <fmt/core.h>
#include <array>
#include <set>
#include "grader/base/text.hpp"
#include "server/course/admin/accounts.hpp"

namespace heapgrade::lms {
namespace {

constexpr std::chrono::minutes kPauseForBadAddress{1};
constexpr int64_t kTriesWhenRefused = 3;
constexpr std::chrono::seconds kLongestPause{300};

using Subjects = std::map<int64_t, std::string>;  // the LMS's id for each user, keyed by user id

Subjects subjects_in(store::Database& database, const LmsCourse& link,
                     const std::vector<course::User>& students) {
  std::map<int64_t, std::string> subjects;
  std::set<int64_t> present;
  for (const course::User& student : students) present.insert(student.id);
  for (const store::Row& row : database.read("identities_at", {link.id})) {
    const int64_t id = row.integer("user_id");
    if (row.flag("active"))
      subjects[present.contains(id) ? id : course::present_user(database, id).value_or(course::User()).id] =
          row.text("subject");
  }
  return subjects;
}

// Returns the reason to hold this grade back, or nothing if it may be sent.
std::optional<PassbackState> why_held(const course::Assignment& assignment, const course::Grade& grade) {
  if (!grade.is_entered() || assignment.max_points() == 0) return PassbackState::no_grade;
  if (!course::is_released(assignment.rules, grade.group.deadline, store::time_now()) ||
      store::time_now() < assignment.rules.open.value_or(store::Time()))
    return PassbackState::not_released;
  return grade.regrading > 0 ? std::optional(PassbackState::regrading) : std::nullopt;
}

std::string grade_text(const course::Assignment& assignment, const course::Grade& grade) {
  return fmt::format("{}/{}", grade.total(), assignment.max_points());
}

std::optional<course::Points> points_in(std::string_view text) {
  return parse_integer(take_until(text, '/'));
}

// Returns the submission time to report to the LMS. Work that staff uploaded carries the time of their
// upload, which the LMS must not treat as lateness.
store::Time time_of_work(const course::Grade& grade) {
  const store::Time due = grade.group.deadline.due.value_or(store::Time::max());
  if (!grade.counted) return due < store::time_now() ? due : store::Time();
  return grade.days_late == 0 ? std::min(grade.counted->received_at, due) : grade.counted->received_at;
}

std::map<int64_t, store::Row> rows_by_user(store::Database& database, const std::string& column) {
  std::map<int64_t, store::Row> rows;
  for (store::Row& row : database.read("passbacks", {column}))
    rows.emplace(row.integer("user_id"), std::move(row));
  return rows;
}

Passback passback_for(const course::Assignment& assignment, const course::Grade& grade,
                      const store::Row* row) {
  const auto held = why_held(assignment, grade);
  Passback passback{grade.user, held.value_or(PassbackState::waiting),
                    grade.is_entered() ? std::optional(grade.total()) : std::nullopt};
  if (row == nullptr) return passback;
  passback.in_lms = points_in(row->text("sent"));
  if (passback.in_lms) passback.sent_at = row->time("sent_at");
  passback.cause = row->text("cause");
  if (held == PassbackState::no_grade && !row->text("sent").empty()) {
    passback.state = PassbackState::withdrawn;
    passback.cause = "They no longer have a grade here. Take it out in the LMS by hand.";
  }
  if (held) return passback;
  if (row->text("sent") == grade_text(assignment, grade)) passback.state = PassbackState::sent;
  if (row->text("wanted") == grade_text(assignment, grade) && row->integer("retry_at") < 0)
    passback.state = PassbackState::failed;
  return passback;
}

void queue_column(store::Database& database, const std::string& column, const course::Assignment& assignment,
                  const std::vector<course::Grade>& grades, const Subjects& subjects) {
  std::map<int64_t, store::Row> rows = rows_by_user(database, column);
  std::vector<const course::Grade*> changed;
  for (const course::Grade& grade : grades) {
    if (!subjects.contains(grade.user.id) || why_held(assignment, grade)) continue;
    const auto row = rows.extract(grade.user.id);
    if (row.empty() || row.mapped().text("wanted") != grade_text(assignment, grade) ||
        row.mapped().text("subject") != subjects.at(grade.user.id))
      changed.push_back(&grade);
  }
  std::erase_if(rows, [](const auto& each) { return each.second.text("wanted").empty(); });
  if (changed.empty() && rows.empty()) return;
  database.write([&](store::Connection& connection) {
    for (const course::Grade* grade : changed)
      connection.run("want_passback", {column, grade->user.id, subjects.at(grade->user.id),
                                       grade_text(assignment, *grade), time_of_work(*grade)});
    for (const auto& [user, row] : rows)
      connection.run("want_passback", {column, user, row.text("subject"), std::string(), 0});
  });
}

// Returns whether the error concerns only this student or column. A 409, or a 400 from Canvas, may mean only
// that the previous score was sent too recently.
bool is_refusal_of_one(const RemoteError& error) {
  return error.status >= 400 && error.status < 500 && error.status != 401 && error.status != 408 &&
         !error.is_throttled;
}

// Adds a likely cause to the message, because an LMS often gives a status code and no reason.
std::string with_likely_cause(const RemoteError& error) {
  std::string words = error.what();
  if (error.status == 404) return "Its link or column may have been deleted in the LMS. " + words;
  if (error.status == 400 || error.status == 412 || error.status == 422)
    return "They may not be a student there, or the course may have ended. " + words;
  return words;
}

}  // namespace

std::string_view name_of(PassbackState state) {
  constexpr std::array<std::string_view, 8> kNames{"sent",       "waiting",      "failed",    "withdrawn",
                                                   "not_in_lms", "not_released", "regrading", "no_grade"};
  return kNames.at(static_cast<size_t>(state));
}

std::vector<Passback> passbacks_of(course::Course& course, const course::Assignment& assignment) {
  store::Database& database = course.database();
  const std::vector<course::User> students = course::graded_students(course);
  std::vector<std::pair<Subjects, std::map<int64_t, store::Row>>> columns;
  for (const LmsCourse& link : lms_courses_of(database, course.id())) {
    for (const store::Row& column : database.read("lms_columns", {link.id})) {
      if (column.integer("assignment_id") == assignment.id)
        columns.emplace_back(subjects_in(database, link, students),
                             rows_by_user(database, column.text("id")));
    }
  }
  std::vector<Passback> all;
  if (columns.empty()) return all;
  for (const course::Grade& grade :
       course::grades_of(course, assignment, students, {.with_receipts = false})) {
    const size_t before = all.size();
    for (const auto& [subjects, rows] : columns) {
      const auto row = rows.find(grade.user.id);
      if (subjects.contains(grade.user.id))
        all.push_back(passback_for(assignment, grade, row == rows.end() ? nullptr : &row->second));
    }
    if (all.size() > before) continue;
    all.push_back(passback_for(assignment, grade, nullptr));
    all.back().state = PassbackState::not_in_lms;
  }
  return all;
}

size_t retry_passbacks(course::Course& course, const course::Assignment& assignment, bool all) {
  size_t count = 0;
  course.database().write([&](store::Connection& connection) {
    for (const LmsCourse& link : lms_courses_of(course.database(), course.id())) {
      for (const store::Row& column : connection.run("lms_columns", {link.id})) {
        if (column.integer("assignment_id") == assignment.id)
          count += connection.run("retry_passbacks", {column.text("id"), all}).size();
      }
    }
  });
  return count;
}

void queue_passbacks(course::Course& course, const LmsCourse& link) {
  store::Database& database = course.database();
  const std::vector<store::Row> columns = database.read("lms_columns", {link.id});
  if (columns.empty()) return;
  const std::vector<course::User> students = course::graded_students(course);
  const Subjects subjects = subjects_in(database, link, students);
  std::vector<course::Assignment> assignments = course.assignments();
  std::erase_if(assignments, [&](const course::Assignment& each) {
    return std::ranges::none_of(
        columns, [&](const store::Row& column) { return column.integer("assignment_id") == each.id; });
  });
  course::work_out_grades(
      course, assignments, students, {},
      [&](const course::Assignment& assignment, const std::vector<course::Grade>& grades) {
        for (const store::Row& column : columns) {
          if (column.integer("assignment_id") == assignment.id)
            queue_column(database, column.text("id"), assignment, grades, subjects);
        }
      });
}

bool send_next_passback(store::Database& database, const LmsCourse& link, LmsServices& services) {
  if (database.read("next_passback", {link.id, store::time_now()}).empty()) return false;
  services.prepare_to_score();
  for (const store::Row& row : database.read("next_passback", {link.id, store::time_now()})) {
    const std::string& column = row.text("column_id");
    const int64_t user = row.integer("user_id");
    const std::string& wanted = row.text("wanted");
    // Record the attempt first: if this process dies before the reply, the LMS may or may not have the grade.
    database.write([&](store::Connection& connection) { connection.run("start_passback", {column, user}); });
    try {
      services.send_score(
          row.text("url"),
          {row.text("subject"), course::to_number(points_in(wanted).value_or(0)),
           course::to_number(parse_integer(wanted.substr(wanted.find('/') + 1)).value_or(0)),
           row.integer("submitted_at") == 0 ? std::nullopt : std::optional(row.time("submitted_at"))});
      database.write(
          [&](store::Connection& connection) {
            connection.run("finish_passback", {column, user, wanted, store::time_now()});
          },
          store::Transaction::unsynced);
    } catch (const RemoteError& error) {
      const int64_t attempts = row.integer("attempts") + 1;
      const bool is_own = is_refusal_of_one(error);
      const bool gives_up =
          is_own && error.status != 409 && (error.status != 400 || attempts >= kTriesWhenRefused);
      const store::Time retry_at =
          gives_up ? store::Time(std::chrono::milliseconds(-1))
                   : store::time_now() +
                         std::min(kLongestPause,
                                  std::chrono::seconds(int64_t{1} << std::min<int64_t>(attempts - 1, 10)));
      database.write([&](store::Connection& connection) {
        connection.run("fail_passback", {column, user, wanted, retry_at, with_likely_cause(error)});
      });
      if (!is_own) throw;
    } catch (const InputError& error) {
      // heapgrade is not allowed to call this column's address. Postpone only this column, so that the other
      // columns' grades are still sent.
      database.write([&](store::Connection& connection) {
        connection.run("put_off_column",
                       {column, store::time_now() + kPauseForBadAddress, std::string(error.what())});
      });
    }
  }
  return true;
}

}  // namespace heapgrade::lms
