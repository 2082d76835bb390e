#include "server/course/edits/facts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/course/edits/user_fields.hpp"
#include "server/course/model/refusal.hpp"
#include "server/course/model/users.hpp"
#include "server/store/jobs.hpp"

namespace heapgrade::course {
namespace {

constexpr std::array<std::string_view, 18> kFactNames{
    "setting", "lab",       "assignment", "user",    "mark",      "extension",
    "team",    "excused",   "chosen",     "kept",    "exclusion", "sender",
    "regrade", "criterion", "applied",    "comment", "dispute",   "answer"};

int64_t integer_in(const std::string& text) {
  return parse_integer(text).value_or(0);
}

// Returns `column` of the first row, or an empty string if there are no rows.
std::string first_text(const std::vector<store::Row>& rows, const char* column) {
  return rows.empty() ? "" : rows[0].text(column);
}

std::string read_mark_fact(store::Database& database, const Fact& fact) {
  for (const store::Row& row : database.read("marks_of_user", {fact.assignment, fact.user})) {
    if (row.text("item") == fact.item) return mark_value(row.integer("points"), row.text("comment"));
  }
  return {};
}

std::string read_ruling(store::Database& database, const Fact& fact) {
  for (const store::Row& row :
       database.read("rulings_of_user", {fact.assignment, name_of(fact.kind), fact.user})) {
    if (row.text("item") == fact.item) return row.text("value");
  }
  return {};
}

void write_assignment(Course& course, const Fact& fact, const std::string& value) {
  store::Database& database = course.database();
  const store::Row row = database.read("assignment_by_id", {fact.assignment}).at(0);
  const std::string& name = fact.item == kName ? value : row.text(kName);
  const std::string& absent = fact.item == kAbsent ? value : row.text(kAbsent);
  if (database
          .read("name_assignment",
                {fact.assignment, name, absent, absent.empty() ? course.key_for(name) : dormant_key()})
          .empty())
    throw Refusal(
        Refusal::conflict,
        fmt::format("There is already an assignment called {}.{}", name,
                    fact.item == kAbsent ? " Rename it, so that the earlier one can come back." : ""),
        {"name"});
  if (name != row.text(kName))
    database.read("rename_assignment_in_audit", {course.id(), row.text(kName), name});
}

void write_submission(store::Connection& connection, const Fact& fact, const std::string& value) {
  for (const store::Row& row : connection.run("receipt_by_public_id", {fact.item})) {
    if (fact.kind == FactKind::exclusion) connection.run("exclude_submission", {row.integer("id"), value});
    if (fact.kind == FactKind::sender)
      connection.run("give_submission", {row.integer("id"), integer_in(value)});
  }
}

void write_regrade(store::Connection& connection, int64_t id, bool stands) {
  connection.run("withdraw_regrade", {id, !stands});
  if (!stands) connection.run("drop_regrade_jobs", {id});
  connection.run("readopt_results", {id});
}

void write_with(store::Connection& connection, Course& course, const Fact& fact, const std::string& value) {
  const int64_t assignment = fact.assignment;
  const auto set_or_remove = [&](const char* set, std::initializer_list<store::Parameter> values,
                                 const char* remove, std::initializer_list<store::Parameter> key) {
    value.empty() ? connection.run(remove, key) : connection.run(set, values);
  };
  const std::vector<std::string> two = parts_of(value, 2);
  switch (fact.kind) {
    case FactKind::setting: {
      const int64_t scope = course.settings_scope(assignment);
      return set_or_remove("set_setting", {scope, fact.item, value}, "clear_setting", {scope, fact.item});
    }
    case FactKind::lab: {
      const std::vector<std::string> lab = parts_of(value, 8);
      // Store the lab, unless the value is empty. An assignment whose creation is undone thus keeps its lab,
      // for any submissions that are still in the queue.
      if (!value.empty())
        connection.run("set_lab", {assignment, lab[0], lab[1], integer_in(lab[2]), lab[3], lab[4], lab[5],
                                   lab[6], lab[7]});
      return connection.announce(store::kJobsTopic);
    }
    case FactKind::assignment:
      return write_assignment(course, fact, value);
    case FactKind::user:
      return write_user_field(course, fact.user, fact.item, value);
    case FactKind::mark:
      return set_or_remove("set_mark", {assignment, fact.user, fact.item, integer_in(two[0]), two[1]},
                           "remove_mark", {assignment, fact.user, fact.item});
    case FactKind::extension:
      return set_or_remove("set_extension", {assignment, fact.user, integer_in(two[0]), two[1]},
                           "remove_extension", {assignment, fact.user});
    case FactKind::team:
      return set_or_remove("set_team", {assignment, fact.user, value}, "leave_team", {assignment, fact.user});
    case FactKind::exclusion:
    case FactKind::sender:
      return write_submission(connection, fact, value);
    case FactKind::regrade:
      return write_regrade(connection, integer_in(fact.item), !value.empty());
    default:
      return set_or_remove("set_ruling", {assignment, name_of(fact.kind), fact.user, fact.item, value},
                           "remove_ruling", {assignment, name_of(fact.kind), fact.user, fact.item});
  }
}

}  // namespace

std::string_view name_of(FactKind kind) {
  return kFactNames.at(static_cast<size_t>(kind));
}

FactKind parse_fact_kind(std::string_view name) {
  return static_cast<FactKind>(std::ranges::find(kFactNames, name) - kFactNames.begin());
}

std::string dormant_key() {
  return " -" + random_hex(12);
}

std::vector<std::string> parts_of(std::string_view value, size_t count) {
  std::vector<std::string> parts;
  while (parts.size() + 1 < count) parts.emplace_back(take_until(value, '\n'));
  parts.emplace_back(value);
  return parts;
}

std::vector<std::string> lines_of(std::string_view text) {
  std::vector<std::string> lines;
  while (!text.empty()) lines.emplace_back(take_until(text, '\n'));
  return lines;
}

std::string mark_value(Points points, const std::string& comment) {
  return fmt::format("{}\n{}", points, comment);
}

std::string extension_value(store::Time due, const std::string& reason) {
  return fmt::format("{}\n{}", due.time_since_epoch().count(), reason);
}

std::string lab_value(const Assignment& assignment) {
  if (assignment.lab_files.empty()) return {};
  return join({assignment.lab_name, assignment.lab_version, std::to_string(assignment.lab_points),
               assignment.lab_files, assignment.hidden_files, assignment.compiler, assignment.toolchain,
               assignment.lab_overrides},
              "\n");
}

std::string read_fact(Course& course, const Fact& fact) {
  store::Database& database = course.database();
  switch (fact.kind) {
    case FactKind::setting:
      return course.settings(fact.assignment)[fact.item];
    case FactKind::lab: {
      const bool is_absent = !read_fact(course, {FactKind::assignment, fact.assignment, 0, kAbsent}).empty();
      return is_absent ? "" : lab_value(course.assignment_by_id(fact.assignment));
    }
    case FactKind::assignment:
      return database.read("assignment_by_id", {fact.assignment}).at(0).text(fact.item);
    case FactKind::user:
      return field_of(user_by_id(database, fact.user), fact.item);
    case FactKind::mark:
      return read_mark_fact(database, fact);
    case FactKind::extension: {
      const auto rows = database.read("extension_of_user", {fact.assignment, fact.user});
      return rows.empty() ? "" : extension_value(rows[0].time("due_at"), rows[0].text("reason"));
    }
    case FactKind::team:
      return first_text(database.read("team_of_user", {fact.assignment, fact.user}), "team");
    case FactKind::exclusion:
      return first_text(database.read("receipt_by_public_id", {fact.item}), "excluded");
    case FactKind::sender: {
      const auto rows = database.read("receipt_by_public_id", {fact.item});
      return rows.empty() ? "" : std::to_string(rows[0].integer("user_id"));
    }
    case FactKind::regrade:
      return database.read("regrade_by_id", {integer_in(fact.item)}).at(0).flag("withdrawn") ? "" : "stands";
    default:
      return read_ruling(database, fact);
  }
}

void write_fact(Course& course, const Fact& fact, const std::string& value) {
  course.database().write(
      [&](store::Connection& connection) { write_with(connection, course, fact, value); });
}

}  // namespace heapgrade::course
