#include "server/course/admin/grade_changes.hpp"

#include <algorithm>

#include "grader/base/text.hpp"
#include "server/course/grades/grades.hpp"

namespace heapgrade::course {
namespace {

constexpr size_t kMostUsersToName = 50;

bool is_harmless_setting(const Fact& fact) {
  return std::ranges::any_of(fact.assignment == 0 ? course_settings() : assignment_settings(),
                             [&](const SettingHelp& setting) {
                               return setting.name == fact.item && setting.moves_grades == MovesGrades::no;
                             });
}

// Returns true for the commonest edits that cannot change a grade. For any other edit, the caller compares
// the grades before and after it.
bool is_harmless(const Fact& fact) {
  static const std::set<std::string> fields{"full_name", "email", "student_id", "lms_id", "section"};
  // These kinds of edit change no grade by themselves. A criterion (a reusable remark with points) changes a
  // grade only through the marks that are edited along with it.
  static const std::set<FactKind> kinds{FactKind::criterion, FactKind::applied, FactKind::comment,
                                        FactKind::dispute, FactKind::answer};
  return kinds.contains(fact.kind) || (fact.kind == FactKind::setting && is_harmless_setting(fact)) ||
         (fact.kind == FactKind::user && fields.contains(fact.item));
}

}  // namespace

GradeWatch::GradeWatch(Course& course, const std::vector<Edit>& edits) : course_(course) {
  for (const Edit& edit : edits) {
    if (!is_harmless(edit.fact)) widen_for(edit);
  }
  if (users_ && users_->size() > kMostUsersToName) users_.reset();
  if (users_ && !users_->empty()) add_team_mates(edits);
  before_ = totals();
}

void GradeWatch::widen_for(const Edit& edit) {
  const Fact& fact = edit.fact;
  may_spend_grace_ = may_spend_grace_ || fact.kind != FactKind::mark;
  if (fact.assignment == 0) assignments_.reset();
  if (assignments_) assignments_->insert(fact.assignment);
  // Watch every user's grade if the edit names no user, or changes a submission's exclusion or sender. A
  // submission may also count for former team-mates, so such an edit can affect anyone.
  if (fact.user == 0 || fact.kind == FactKind::exclusion || fact.kind == FactKind::sender) users_.reset();
  if (users_) users_->insert(fact.user);
}

// Also watches the users' team-mates, from both before and after the edits.
void GradeWatch::add_team_mates(const std::vector<Edit>& edits) {
  std::set<int64_t> mates;
  for (const Assignment& assignment : course_.assignments()) {
    if (assignments_ && !assignments_->contains(assignment.id)) continue;
    std::set<std::string> teams;
    for (const Edit& edit : edits) {
      if (edit.fact.kind == FactKind::team) teams.insert(edit.after);
      teams.insert(read_fact(course_, {FactKind::team, assignment.id, edit.fact.user}));
    }
    teams.erase("");
    if (teams.empty()) continue;
    for (const store::Row& row : course_.database().read("team_members", {assignment.id})) {
      if (teams.contains(row.text("team"))) mates.insert(row.integer("user_id"));
    }
  }
  if (users_) users_->merge(mates);
}

GradeWatch::Totals GradeWatch::totals() const {
  if (users_ && users_->empty()) return {};
  std::vector<User> students = users_ ? std::vector<User>() : all_users(course_);
  for (const int64_t id : users_.value_or(std::set<int64_t>()))
    students.push_back(user_by_id(course_.database(), id));
  std::erase_if(students, [](const User& user) { return !user.is_graded(); });

  // Keep only the assignments that the edits touch, unless grace days may be spent. A grace day spent on one
  // assignment is not available for another, so any assignment could then be affected.
  std::vector<Assignment> assignments = course_.assignments();
  const bool all = !assignments_ || (may_spend_grace_ && has_grace_days(course_.rules(), students));
  std::erase_if(assignments,
                [&](const Assignment& each) { return !all && !assignments_->contains(each.id); });

  Totals found;
  work_out_grades(course_, assignments, students, {.with_receipts = false},
                  [&](const Assignment& assignment, const std::vector<Grade>& grades) {
                    for (const Grade& grade : grades) {
                      if (grade.is_entered()) found[{assignment.id, grade.user.id}] = grade.total();
                    }
                  });
  return found;
}

std::vector<Move> GradeWatch::moves() const {
  std::map<Totals::key_type, Move> all;
  for (const auto& [key, total] : before_) all[key].before = total;
  for (const auto& [key, total] : totals()) all[key].after = total;
  std::vector<Move> moved;
  for (const auto& [key, move] : all) {
    if (move.before != move.after) moved.push_back({key.first, key.second, move.before, move.after});
  }
  return moved;
}

}  // namespace heapgrade::course
