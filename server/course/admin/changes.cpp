#include "server/course/admin/changes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "server/course/admin/grade_changes.hpp"
#include "server/course/edits/edit_text.hpp"

namespace heapgrade::course {
namespace {

constexpr size_t kMaxConflictsShown = 10;
constexpr int64_t kNoGrade = -1;

struct RollBack : std::exception {};

std::optional<double> as_number(Points total) {
  return total == kNoGrade ? std::nullopt : std::optional(to_number(total));
}

Fact fact_in(const store::Row& row) {
  return {parse_fact_kind(row.text("kind")), row.integer("assignment_id"), row.integer("user_id"),
          row.text("item")};
}

std::string fingerprint_of(const PlanView& view) {
  Digest digest;
  digest.add(to_json(to_value(view.edits))).add(to_json(to_value(view.moves))).add(join(view.conflicts));
  return digest.hex().substr(0, 32);
}

}  // namespace

// Checks, applies and records a completed plan.
class Execution {
 public:
  Execution(Plan& plan, const ChangeOptions& change_options)
      : plan_(plan), course_(plan.course()), change_options_(change_options), edits_(plan.edits_) {}

  Planned run() {
    std::erase_if(edits_, [](const Edit& edit) { return edit.before == edit.after; });
    check_conflicts();
    check_administrators();
    const int64_t instructors = count_instructors();
    const GradeWatch watch(course_, edits_);
    for (const Edit& edit : edits_) write_fact(course_, edit.fact, edit.after);
    if (instructors > 0 && count_instructors() == 0)
      throw Refusal(Refusal::conflict, "That would leave the course with no instructor. Add another first.");
    course_.assignments();  // throws if the edits have made an assignment's settings inconsistent
    moves_ = watch.moves();

    PlanView view = describe();
    if (!change_options_.fingerprint.empty() && change_options_.fingerprint != view.fingerprint)
      throw Conflict(
          "The course has changed since that plan was made, and nothing was done. Look at the plan again.");
    if (!change_options_.dry_run && !edits_.empty()) view.change = store(view);
    return {std::move(view), plan_.warnings_};
  }

 private:
  void check_conflicts() const {
    std::vector<std::string> conflicts = plan_.conflicts_;
    if (conflicts.empty() || change_options_.overwrite) return;
    if (const size_t all = conflicts.size(); all > kMaxConflictsShown) {
      conflicts.resize(kMaxConflictsShown);
      conflicts.push_back(fmt::format("There are {} more like these.", all - kMaxConflictsShown));
    }
    throw Conflict(join(conflicts, "\n") +
                       "\nNothing was changed. Start again from how things are now, or choose to overwrite.",
                   {"overwrite", Remedy::give_field});
  }

  void check_administrators() {
    for (const Edit& edit : edits_) {
      if (edit.fact.kind == FactKind::user) check_may_manage(user(edit.fact.user), plan_.author_.is_admin);
    }
    users_.clear();  // the edits may rename these cached users
  }

  int64_t count_instructors() const {
    const bool may_differ =
        std::ranges::any_of(edits_, [](const Edit& edit) { return edit.fact.kind == FactKind::user; });
    return may_differ ? course_.database().read("instructors", {course_.id()}).at(0).integer("instructors")
                      : 0;
  }

  const User& user(int64_t id) {
    if (!users_.contains(id)) users_[id] = id == 0 ? User() : user_by_id(course_.database(), id);
    return users_[id];
  }

  const std::string& assignment_name(int64_t id) {
    if (!assignments_.contains(id))
      assignments_[id] = id == 0 ? "" : read_fact(course_, {FactKind::assignment, id, 0, kName});
    return assignments_[id];
  }

  PlanView describe() {
    PlanView view{.dry_run = change_options_.dry_run, .conflicts = plan_.conflicts_};
    for (const Edit& edit : edits_) {
      view.edits.push_back({action_of(edit.fact), assignment_name(edit.fact.assignment),
                            user(edit.fact.user).name,
                            describe_edit(course_, edit.fact, edit.before, edit.after)});
    }
    for (const Move& move : moves_) {
      view.moves.push_back({assignment_name(move.assignment), user(move.user).name,
                            as_number(move.before.value_or(kNoGrade)),
                            as_number(move.after.value_or(kNoGrade))});
    }
    view.fingerprint = fingerprint_of(view);
    return view;
  }

  int64_t store(const PlanView& view) {
    store::Connection& connection = plan_.connection();
    const Author& author = plan_.author_;
    const int64_t number = last_change(course_) + 1;
    connection.run("add_change", {course_.id(), number, store::time_now(), author.name, author.action,
                                  plan_.point_of_no_return ? "" : name_of(author.role), plan_.undoes});
    for (size_t i = 0; i < edits_.size(); ++i) {
      const auto& [fact, before, after, logged] = edits_[i];
      connection.run("add_edit",
                     {course_.id(), number, static_cast<int64_t>(i), name_of(fact.kind), fact.assignment,
                      fact.user, fact.item, before, after, view.edits[i].detail});
    }
    for (const Move& move : moves_)
      connection.run("add_move", {course_.id(), number, move.assignment, move.user,
                                  move.before.value_or(kNoGrade), move.after.value_or(kNoGrade)});
    for (AuditEntry& entry : audit_lines(view)) {
      entry.change = number;
      audit(course_, entry);
    }
    if (plan_.point_of_no_return) plan_.point_of_no_return();
    return number;
  }

  // Returns the change's audit entries. Consecutive edits to one user's fields share an entry.
  std::vector<AuditEntry> audit_lines(const PlanView& view) const {
    std::vector<AuditEntry> lines;
    for (size_t i = 0; i < edits_.size(); ++i) {
      const EditView& edit = view.edits[i];
      if (edits_[i].logged == Logged::no) continue;
      if (edits_[i].fact.kind == FactKind::user && !lines.empty() && lines.back().action == edit.action &&
          lines.back().subject == edit.user) {
        lines.back().detail += "; " + edit.detail;
      } else {
        lines.push_back({plan_.author_.name, edit.action, edit.assignment, edit.user, edit.detail});
      }
    }
    lines.insert(lines.end(), plan_.lines_.begin(), plan_.lines_.end());
    return lines;
  }

  Plan& plan_;
  Course& course_;
  const ChangeOptions& change_options_;
  std::vector<Edit> edits_;
  std::vector<Move> moves_;
  std::map<int64_t, User> users_;
  std::map<int64_t, std::string> assignments_;
};

Planned make_change(Course& course, const Author& author, const ChangeOptions& change_options,
                    const std::function<void(Plan&)>& draw_up) {
  Planned planned;
  try {
    course.database().write([&](store::Connection& connection) {
      lock_grades(connection, course.id());
      Plan plan(course, connection, author, change_options);
      draw_up(plan);
      planned = Execution(plan, change_options).run();
      if (change_options.dry_run) throw RollBack();
    });
  } catch (const RollBack&) {  // NOLINT(bugprone-empty-catch): that is how a dry run ends
  }
  return planned;
}

std::vector<PastChange> changes_before(Course& course, int64_t number, int64_t limit) {
  std::vector<PastChange> changes;
  for (const store::Row& row : course.database().read("changes_page", {course.id(), number, limit})) {
    const std::string& role = row.text("undo_role");
    changes.push_back({.number = row.integer("number"),
                       .at = row.time("at"),
                       .actor = row.text("actor"),
                       .action = row.text("action"),
                       .undo_role = role.empty() ? std::nullopt : std::optional(parse_role(role)),
                       .undoes = row.integer("undoes"),
                       .edits = row.integer("edits"),
                       .moves = row.integer("moves")});
  }
  return changes;
}

PastChange find_change(Course& course, int64_t number) {
  for (PastChange& change : changes_before(course, std::min<int64_t>(number, INT32_MAX) + 1, 1)) {
    if (change.number == number) return std::move(change);
  }
  throw Refusal(Refusal::not_found,
                "The course has no change with that number. The audit log gives each one's.", {"change"});
}

PlanView plan_of_change(Course& course, int64_t number) {
  PlanView view{.change = number};
  for (const store::Row& row : course.database().read("edits_of_change", {course.id(), number}))
    view.edits.push_back(
        {action_of(fact_in(row)), row.text("assignment"), row.text("user_name"), row.text("detail")});
  for (const store::Row& row : course.database().read("moves_of_change", {course.id(), number}))
    view.moves.push_back({row.text("assignment"), row.text("user_name"), as_number(row.integer("old_total")),
                          as_number(row.integer("new_total"))});
  return view;
}

void undo_change(Plan& plan, int64_t number) {
  Course& course = plan.course();
  if (!find_change(course, number).undo_role)
    throw Refusal(Refusal::conflict, "That change erased a person's data, so it cannot be undone.");
  plan.undoes = number;
  plan.as_of = number;
  const std::vector<store::Row> rows = plan.database().read("edits_of_change", {course.id(), number});
  for (const store::Row& row : rows | std::views::reverse) plan.set(fact_in(row), row.text("old_value"));
  plan.log("undo", "", fmt::format("change {}", number));
}

}  // namespace heapgrade::course
