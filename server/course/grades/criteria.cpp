#include "server/course/grades/criteria.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"

namespace heapgrade::course {
namespace {

Criterion criterion_called(const std::vector<Criterion>& all, const std::string& id) {
  const auto found = std::ranges::find(all, id, &Criterion::id);
  if (found == all.end())
    throw Refusal(Refusal::not_found, "There is no such criterion. Someone may have just removed it.",
                  {"criterion"});
  return *found;
}

// Returns the total points of the `given` criteria for `item`, or nullopt if none is for that item.
std::optional<Points> sum_for(const std::string& item, const std::vector<Criterion>& all,
                              const std::set<std::string>& given) {
  std::optional<Points> sum;
  for (const Criterion& criterion : all) {
    if (criterion.item == item && given.contains(criterion.id)) sum = sum.value_or(0) + criterion.points;
  }
  return sum;
}

void move_mark(Plan& plan, const Assignment& assignment, int64_t user, const std::string& item,
               std::optional<Points> before, std::optional<Points> after) {
  const auto rubric = std::ranges::find(assignment.rules.manual, item, &RubricItem::name);
  const bool is_bounded = rubric != assignment.rules.manual.end();
  const Points full = is_bounded ? rubric->max_points : 0;
  const auto bounded = [&](Points points) {
    return is_bounded ? std::clamp<Points>(points, 0, full) : points;
  };

  const Fact fact{FactKind::mark, assignment.id, user, item};
  const ManualMark mark = mark_in(item, plan.planned(fact));
  const Points was = bounded(full + before.value_or(0));
  const Points points = bounded(mark.points.value_or(was) + bounded(full + after.value_or(0)) - was);
  const bool is_unmarked_again = !after && points == full && mark.comment.empty();
  plan.set(fact, is_unmarked_again ? "" : mark_value(points, mark.comment));
}

// Updates the mark of everyone who has been given the criterion `changed`. `before` lists the criteria as
// they were, and `after` lists them with that criterion edited or removed.
void move_all_marks(Plan& plan, const Assignment& assignment, const Criterion& changed,
                    const std::vector<Criterion>& before, const std::vector<Criterion>& after) {
  for (const auto& [user, given] : criteria_given(plan.database(), assignment, 0)) {
    if (!given.contains(changed.id)) continue;
    move_mark(plan, assignment, user, changed.item, sum_for(changed.item, before, given),
              sum_for(changed.item, after, given));
    if (after.size() < before.size())
      plan.set({FactKind::applied, assignment.id, user, changed.id}, "", Logged::no);
  }
}

}  // namespace

std::vector<Criterion> criteria_of(store::Database& database, const Assignment& assignment) {
  std::vector<Criterion> all;
  const std::vector<std::string> items = item_names(assignment);
  for (const store::Row& row :
       database.read("rulings_of_user", {assignment.id, name_of(FactKind::criterion), 0})) {
    const std::vector<std::string> parts = parts_of(row.text("value"), 3);
    if (std::ranges::count(items, parts[0]) != 0)
      all.push_back({row.text("item"), parts[0], parse_integer(parts[1]).value_or(0), parts[2]});
  }
  std::ranges::sort(all, {}, [&](const Criterion& each) {
    return std::pair(std::ranges::find(items, each.item), parse_integer(each.id));
  });
  return all;
}

std::map<int64_t, std::set<std::string>> criteria_given(store::Database& database,
                                                        const Assignment& assignment, int64_t user_id) {
  const std::string_view kind = name_of(FactKind::applied);
  std::map<int64_t, std::set<std::string>> given;
  for (const store::Row& row : user_id == 0
                                   ? database.read("rulings", {assignment.id, kind})
                                   : database.read("rulings_of_user", {assignment.id, kind, user_id}))
    given[row.integer("user_id")].insert(row.text("item"));
  return given;
}

std::string save_criterion(Plan& plan, const Assignment& assignment, Criterion criterion) {
  check_line(criterion.text, "text", "A criterion's text", 300);
  if (criterion.text.empty())
    throw InputError("Say what the criterion is for. Students will read it.", {"text"});
  const std::vector<Criterion> before = criteria_of(plan.database(), assignment);
  const bool is_new = criterion.id.empty();
  if (is_new && before.size() >= kMaxCriteria)
    throw Refusal(Refusal::conflict,
                  fmt::format("An assignment may have at most {} criteria.", kMaxCriteria));
  if (is_new) criterion.id = plan.new_id();
  if (!is_new) criterion.item = criterion_called(before, criterion.id).item;
  if (const std::vector<std::string> items = item_names(assignment);
      std::ranges::count(items, criterion.item) == 0)
    throw InputError(fmt::format("A criterion must be for one of these items: {}.", join(items)), {"item"});

  const bool is_edit = plan.set({FactKind::criterion, assignment.id, 0, criterion.id},
                                fmt::format("{}\n{}\n{}", criterion.item, criterion.points, criterion.text));
  if (is_new || !is_edit) return criterion.id;
  std::vector<Criterion> after = before;
  *std::ranges::find(after, criterion.id, &Criterion::id) = criterion;
  plan.as_of.reset();  // marks are adjusted from their current values, so they cannot conflict
  move_all_marks(plan, assignment, criterion, before, after);
  return criterion.id;
}

void remove_criterion(Plan& plan, const Assignment& assignment, const std::string& id) {
  const std::vector<Criterion> before = criteria_of(plan.database(), assignment);
  const Criterion removed = criterion_called(before, id);
  std::vector<Criterion> after = before;
  std::erase_if(after, [&](const Criterion& each) { return each.id == id; });
  plan.set({FactKind::criterion, assignment.id, 0, id}, "");
  plan.as_of.reset();
  move_all_marks(plan, assignment, removed, before, after);
}

void give_criterion(Plan& plan, const Assignment& assignment, const User& user, const std::string& id,
                    bool has) {
  const std::vector<Criterion> all = criteria_of(plan.database(), assignment);
  const std::string item = criterion_called(all, id).item;
  plan.as_of.reset();  // two markers who each give a criterion do not conflict
  for (const int64_t member : sharers_of_mark(plan.database(), assignment, user, item)) {
    const std::set<std::string> before = criteria_given(plan.database(), assignment, member)[member];
    std::set<std::string> after = before;
    has ? void(after.insert(id)) : void(after.erase(id));
    if (plan.set({FactKind::applied, assignment.id, member, id}, has ? "yes" : ""))
      move_mark(plan, assignment, member, item, sum_for(item, all, before), sum_for(item, all, after));
  }
}

}  // namespace heapgrade::course
