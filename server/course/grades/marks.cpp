#include "server/course/grades/marks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/course/people/groups.hpp"

namespace heapgrade::course {
namespace {

void check_mark(const Assignment& assignment, const User& user, const ManualMark& mark) {
  check_comment(mark.comment);
  if (mark.item == kAdjustment) return;
  for (const RubricItem& item : assignment.rules.manual) {
    if (item.name != mark.item) continue;
    if (!mark.points || (*mark.points >= 0 && *mark.points <= item.max_points)) return;
    throw InputError(fmt::format("{}'s mark for {} must be from 0 to {:g}, not {:g}.", user.name, item.name,
                                 to_number(item.max_points), to_number(*mark.points)),
                     {"points"});
  }
  throw InputError(fmt::format("{} has no item \"{}\". It has: {}. Its `manual` setting adds others.",
                               assignment.name, printable_line(mark.item), join(item_names(assignment))),
                   {"item"});
}

// Returns the value to store for `mark`. `earlier` is the stored value that it replaces.
std::string value_for(const ManualMark& mark, const std::string& earlier) {
  return mark.points ? mark_value(*mark.points,
                                  mark.keeps_comment ? mark_in(mark.item, earlier).comment : mark.comment)
                     : "";
}

using MarkValues = std::map<std::string, std::string>;  // by item

// Scores how well a past set of `marks` fits a row of an exported grades sheet. Returns how many of the row's
// `cells` agree with `marks`, or -1 if `marks` could not have given the row's total.
int64_t likeness(const Assignment& assignment, MarkValues marks, const ExportedSums& sums,
                 const std::vector<ManualMark>& cells) {
  std::optional<Points> sum;
  for (const std::string& item : item_names(assignment)) {
    if (const auto points = mark_in(item, marks[item]).points) sum = sum.value_or(0) + *points;
  }
  const auto& [score, total] = sums;
  const bool was_excused = score && !total;
  if (!was_excused &&
      (total ? *total != std::max<Points>(0, score.value_or(0) + sum.value_or(0)) : sum.has_value()))
    return -1;
  return std::ranges::count_if(
      cells, [&](const ManualMark& cell) { return value_for(cell, marks[cell.item]) == marks[cell.item]; });
}

}  // namespace

std::vector<std::string> item_names(const Assignment& assignment) {
  std::vector<std::string> names;
  names.reserve(assignment.rules.manual.size() + 1);
  for (const RubricItem& item : assignment.rules.manual) names.push_back(item.name);
  names.emplace_back(kAdjustment);
  return names;
}

std::map<int64_t, std::vector<ManualMark>> marks_by_user(store::Database& database,
                                                         const Assignment& assignment, int64_t user_id) {
  const auto rows = database.read(user_id == 0 ? "marks" : "marks_of_user", {assignment.id, user_id});
  std::map<int64_t, std::vector<ManualMark>> marks;
  for (const std::string& item : item_names(assignment)) {
    for (const store::Row& row : rows) {
      if (row.text("item") == item)
        marks[row.integer("user_id")].push_back({item, row.integer("points"), row.text("comment")});
    }
  }
  return marks;
}

ManualMark mark_in(const std::string& item, const std::string& value) {
  const std::vector<std::string> parts = parts_of(value, 2);
  return {item, parse_integer(parts[0]), parts[1]};
}

Points read_points(const std::string& typed) {
  return parse_points(typed, "points", "points", -10'000, 10'000);
}

ManualMark read_mark(const std::string& item, const std::string& points, const std::string& comment) {
  if (lowercase(points) == "none") return {lowercase(item)};
  return {lowercase(item), read_points(points), comment};
}

void check_comment(const std::string& comment, const std::string& field) {
  if (comment.size() > 10'000 || printable(comment) != comment)
    throw InputError(fmt::format("The {} must be printable text, of at most 10000 bytes.", field), {field});
}

std::vector<int64_t> sharers_of_mark(store::Database& database, const Assignment& assignment,
                                     const User& user, const std::string& item) {
  std::vector<int64_t> ids;
  for (const auto& [id, name] : group_of(database, assignment, user.id).members) {
    if (item != kAdjustment || id == user.id) ids.push_back(id);
  }
  return ids;
}

size_t set_marks(Plan& plan, const Assignment& assignment, const std::vector<MarkEntry>& entries) {
  const std::optional<int64_t> usual = plan.as_of;
  std::map<Fact, std::optional<Points>> given;
  size_t changed = 0;
  for (const auto& [user, mark, as_of] : entries) {
    plan.as_of = as_of ? as_of : usual;
    const Fact own{FactKind::mark, assignment.id, user.id, mark.item};
    // Skip an unchanged entry, so that a team-mate's untouched row in a sheet does not undo an edited row.
    if (const std::string seen = plan.seen(own); value_for(mark, seen) == seen) {
      if (std::ranges::count(item_names(assignment), mark.item) == 0) check_mark(assignment, user, mark);
      if (!given.contains(own)) plan.set(own, seen);
      continue;
    }
    check_mark(assignment, user, mark);
    for (const int64_t id : sharers_of_mark(plan.database(), assignment, user, mark.item)) {
      const Fact fact{FactKind::mark, assignment.id, id, mark.item};
      const auto [earlier, is_first] = given.emplace(fact, mark.points);
      if (earlier->second != mark.points)
        throw InputError(fmt::format("{} is given two marks for {}; a team shares one. Nothing was changed.",
                                     user.name, mark.item));
      if (plan.set(fact, value_for(mark, read_fact(plan.course(), fact))) && is_first) ++changed;
    }
  }
  plan.as_of = usual;
  return changed;
}

std::optional<int64_t> exported_as_of(Course& course, const Assignment& assignment, const User& user,
                                      const ExportedSums& sums, const std::vector<ManualMark>& cells) {
  MarkValues marks;
  for (const store::Row& row : course.database().read("marks_of_user", {assignment.id, user.id}))
    marks[row.text("item")] = mark_value(row.integer("points"), row.text("comment"));
  int64_t best = likeness(assignment, marks, sums, cells);
  std::optional<int64_t> as_of;
  if (best >= 0) as_of = last_change(course);
  const std::vector<store::Row> history =
      course.database().read("mark_history", {course.id(), assignment.id, user.id});
  for (size_t i = 0; i < history.size(); ++i) {
    const int64_t change = history[i].integer("change_number");
    marks[history[i].text("item")] = history[i].text("old_value");
    if (i + 1 < history.size() && history[i + 1].integer("change_number") == change) continue;
    if (const int64_t alike = likeness(assignment, marks, sums, cells); alike > best) {
      best = alike;
      as_of = change - 1;
    }
  }
  return as_of;
}

}  // namespace heapgrade::course
