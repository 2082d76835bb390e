#include "server/course/admin/accounts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/course/grades/comments_and_disputes.hpp"
#include "server/course/people/user_edits.hpp"
#include "server/course/submissions/staff_rulings.hpp"

namespace heapgrade::course {
namespace {

std::string merged_into(int64_t id) {
  return fmt::format("merged {}", id);
}

std::vector<Receipt> sent_by(Plan& plan, const Assignment& assignment, const User& user) {
  return to_receipts(plan.database().read("receipts_of_user", {assignment.id, user.id}));
}

void give_submission(Plan& plan, const Receipt& receipt, int64_t to) {
  plan.set({FactKind::sender, receipt.assignment_id, receipt.user_id, receipt.public_id}, std::to_string(to));
  for (const LineComment& comment : comments_on(plan.database(), receipt))
    plan.set({FactKind::comment, receipt.assignment_id, to, comment.id},
             plan.planned({FactKind::comment, receipt.assignment_id, receipt.user_id, comment.id}),
             Logged::no);
}

std::vector<Fact> facts_about(store::Database& database, const Assignment& assignment, const User& user) {
  std::vector<Fact> facts{extension_fact(assignment, user.id), {FactKind::team, assignment.id, user.id}};
  for (const store::Row& row : database.read("marks_of_user", {assignment.id, user.id}))
    facts.push_back({FactKind::mark, assignment.id, user.id, row.text("item")});
  for (const store::Row& row : database.read("all_rulings_of_user", {assignment.id, user.id}))
    facts.push_back({parse_fact_kind(row.text("kind")), assignment.id, user.id, row.text("item")});
  return facts;
}

void merge_work(Plan& plan, const Assignment& assignment, const User& from, const User& into) {
  for (const Receipt& receipt : sent_by(plan, assignment, from)) give_submission(plan, receipt, into.id);
  for (Fact fact : facts_about(plan.database(), assignment, from)) {
    const std::string value = plan.planned(fact);
    fact.user = into.id;
    const std::string own = plan.planned(fact);
    if (own.empty()) plan.set(fact, value);
    if (!own.empty() && !value.empty() && own != value)
      plan.warn(
          fmt::format("In {}, both have a {}, and that of {} stands.", assignment.name,
                      fact.kind == FactKind::mark ? "mark for " + fact.item : std::string(name_of(fact.kind)),
                      into.name));
  }
}

// Returns the id of another user whose grade includes this submission, or 0 if there is none.
int64_t heir_to(const Receipt& receipt, const Group& group, const std::map<int64_t, StaffRuling>& standings) {
  for (const auto& [id, name] : group.members) {
    if (id != receipt.user_id) return id;
  }
  for (const auto& [id, standing] : standings) {
    if (id != receipt.user_id && std::ranges::count(standing.kept, receipt.id) != 0) return id;
  }
  return 0;
}

// Deletes the rows of a user, and of every user who was merged into them.
void delete_rows(Course& course, int64_t id, const std::string& name) {
  store::Database& database = course.database();
  for (const store::Row& row : database.read("users_absent_for", {course.id(), merged_into(id)}))
    delete_rows(course, row.integer("id"), row.text("name"));
  for (const char* statement :
       {"erase_jobs", "erase_heap_views", "erase_results", "erase_files", "erase_submissions", "erase_marks",
        "erase_extensions", "erase_teams", "erase_rulings", "erase_tokens", "erase_held_files",
        "erase_identities", "erase_passbacks", "erase_edits", "erase_moves", "erase_audit", "erase_user"})
    database.read(statement, {id});
  for (const char* statement : {"rename_user_in_audit", "rename_user_in_changes"})
    database.read(statement, {course.id(), name, std::string("(erased)")});
}

}  // namespace

void merge_users(Plan& plan, const User& from, const User& into) {
  if (from.id == into.id) throw InputError("Name two different users to merge.", {"into"});
  for (const Assignment& assignment : plan.course().assignments()) merge_work(plan, assignment, from, into);
  User whole = into;
  for (const auto detail :
       {&User::full_name, &User::email, &User::student_id, &User::lms_id, &User::section}) {
    if ((whole.*detail).empty()) whole.*detail = from.*detail;
  }
  whole.extra_grace = into.extra_grace != 0 ? into.extra_grace : from.extra_grace;
  update_user(plan, into, whole);
  plan.set({FactKind::user, 0, from.id, kAbsent}, merged_into(into.id));
  plan.warn(fmt::format("The tokens and password of {} stop working.", from.name));
}

std::optional<User> present_user(store::Database& database, int64_t id) {
  // The number of steps is limited, because undoing merges out of order could create a cycle.
  for (int step = 0; step < 20; ++step) {
    User user = user_by_id(database, id);
    if (user.absent.empty()) return user;
    id = parse_integer(split_words(user.absent).back()).value_or(0);
    if (user.absent != merged_into(id)) break;
  }
  return std::nullopt;
}

void erase_user(Plan& plan, const User& user) {
  for (const Assignment& assignment : plan.course().assignments()) {
    const Group group = group_of(plan.database(), assignment, user.id);
    const auto standings = rulings_of(plan.database(), assignment, 0);
    for (const Receipt& receipt : sent_by(plan, assignment, user)) {
      if (const int64_t heir = heir_to(receipt, group, standings)) give_submission(plan, receipt, heir);
    }
    if (!group.team.empty()) set_teams(plan, assignment, {{user, ""}});
  }
  plan.set({FactKind::user, 0, user.id, kAbsent}, "erased");
  plan.log("user", "", "a person's data was erased");
  plan.warn("Erasing cannot be undone. It does not reach backups, exports or the person's other courses.");
  plan.point_of_no_return = [&course = plan.course(), user] { delete_rows(course, user.id, user.name); };
}

}  // namespace heapgrade::course
