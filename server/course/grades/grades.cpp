#include "server/course/grades/grades.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "grader/base/text.hpp"
#include "server/course/submissions/staff_rulings.hpp"

namespace heapgrade::course {
namespace {

constexpr Points kWhole = 100'00;  // 100 per cent
constexpr size_t kMostToLookUp = 500;

Points scaled(Points value, Points numerator, Points denominator) {
  return denominator == 0 ? 0 : (value * numerator + denominator / 2) / denominator;
}

// The parts of a submission that a grade needs. It is kept small, since a class may have a hundred thousand.
struct Attempt {
  enum class Outcome : uint8_t { no_score, ran, did_not_run };

  int64_t id = 0;
  int64_t user_id = 0;
  store::Time received_at;
  bool from_batch = false;
  Outcome outcome = Outcome::no_score;
  Points score = 0;
  Points public_score = 0;
  Points max_score = 0;
  bool is_outdated = false;
};

std::vector<Attempt> read_attempts(store::Database& database, const char* statement,
                                   const Assignment& assignment, const std::vector<int64_t>& ids) {
  std::vector<Attempt> attempts;
  if (ids.empty()) return attempts;
  // Look up the columns' positions once. Doing so for every row would take as long as all the other work.
  struct {
    size_t id, user_id, received_at, from_batch, outcome, score, public_score, max_score, outdated;
  } at{};
  database.read_each(
      statement, {store::id_list(ids), assignment.id, assignment.lab_edition()}, [&](const store::Row& row) {
        if (attempts.empty()) {
          at = {row.position_of("id"),           row.position_of("user_id"),   row.position_of("received_at"),
                row.position_of("from_batch"),   row.position_of("outcome"),   row.position_of("score"),
                row.position_of("public_score"), row.position_of("max_score"), row.position_of("outdated")};
        }
        attempts.push_back(
            {.id = row.integer(at.id),
             .user_id = row.integer(at.user_id),
             .received_at = store::Time(std::chrono::milliseconds(row.integer(at.received_at))),
             .from_batch = row.integer(at.from_batch) != 0,
             .outcome = static_cast<Attempt::Outcome>(row.integer(at.outcome)),
             .score = row.integer(at.score),
             .public_score = row.integer(at.public_score),
             .max_score = row.integer(at.max_score),
             .is_outdated = row.integer(at.outdated) != 0});
      });
  return attempts;
}

AutoScore if_it_counted(const Grade& grade, const Assignment& assignment, const Attempt& attempt) {
  const Rules& rules = assignment.rules;
  AutoScore sum{
      .submission = attempt.id,
      .score = scaled(grade.released ? attempt.score : attempt.public_score, assignment.auto_points(),
                      attempt.max_score),
      .days_late = attempt.from_batch ? 0 : days_late(assignment, grade.group.deadline, attempt.received_at)};
  // Spend grace days (late days with no penalty) only if they save points: there must be a penalty and a
  // score, and the remaining late days must not cost the whole score anyway.
  const int64_t usable = std::min({sum.days_late, grade.grace_left, rules.grace_limit.value_or(INT64_MAX)});
  if (rules.late_penalty > 0 && sum.score > 0 && (sum.days_late - usable) * rules.late_penalty < kWhole)
    sum.grace_used = usable;
  sum.penalty =
      scaled(sum.score, std::min(kWhole, (sum.days_late - sum.grace_used) * rules.late_penalty), kWhole);
  return sum;
}

// Loads one assignment's submissions and staff rulings for some students, and computes their grades.
class Marksheet {
 public:
  Marksheet(Course& course, const Assignment& assignment, const std::vector<User>& students)
      : database_(course.database()),
        assignment_(assignment),
        students_(students),
        groups_(groups_of(database_, assignment, students)),
        standings_(rulings_of(database_, assignment, only_student())) {
    std::set<int64_t> senders;
    for (const Group& group : groups_) {
      for (const auto& [id, name] : group.members) senders.insert(id);
    }
    for (const Attempt& attempt :
         read_attempts(database_, senders.size() > kMostToLookUp ? "attempts_in_order" : "attempts_of_users",
                       assignment, {senders.begin(), senders.end()}))
      attempts_[attempt.user_id].push_back(attempt);
    for (const store::Row& row : database_.read("awaiting_regrade", {course.id(), assignment.id}))
      regrading_.insert(row.integer("submission_id"));
  }

  // `grace_left` holds each student's remaining grace days, and is reduced by the days that they spend here.
  std::vector<Grade> grades(std::vector<int64_t>& grace_left, bool as_staff) {
    std::vector<Grade> grades(students_.size());
    auto marks = marks_by_user(database_, assignment_, only_student());
    for (size_t i = 0; i < grades.size(); ++i) {
      Grade& grade = grades[i];
      grade.user = students_[i];
      grade.group = std::move(groups_[i]);
      grade.grace_left = grace_left[i];
      grade.released = as_staff || is_released(assignment_.rules, grade.group.deadline, store::time_now());
      choose(grade);
      grace_left[i] = grade.grace_left;
      if (const auto own = marks.find(grade.user.id); own != marks.end() && grade.released)
        grade.marks = std::move(own->second);
    }
    return grades;
  }

 private:
  int64_t only_student() const { return students_.size() == 1 ? students_[0].id : 0; }

  std::vector<Attempt> attempts_for(const Grade& grade, const StaffRuling& standing) {
    std::vector<Attempt> all = read_attempts(database_, "attempts_by_id", assignment_, standing.kept);
    std::erase_if(all, [&](const Attempt& kept) { return grade.group.members.contains(kept.user_id); });
    for (const auto& [id, name] : grade.group.members)
      all.insert(all.end(), attempts_[id].begin(), attempts_[id].end());
    return all;
  }

  int64_t number_of(const std::string& public_id) {
    if (public_id.empty()) return 0;
    const auto rows = database_.read("receipt_by_public_id", {public_id});
    return rows.empty() ? 0 : rows[0].integer("id");
  }

  // Picks the submission that counts. Staff's choice comes first, and a submission that ran beats one that
  // did not compile. If the assignment counts the best submission, the higher score after penalty wins, and
  // then the less late. Otherwise, and in a tie, the latest wins.
  void choose(Grade& grade) {
    const StaffRuling& standing = standings_[grade.user.id];
    const int64_t chosen = number_of(standing.chosen);
    const bool by_score = !assignment_.rules.latest_counts;
    std::optional<std::tuple<bool, bool, Points, int64_t, store::Time, int64_t>> best;
    AutoScore counted;
    for (const Attempt& attempt : attempts_for(grade, standing)) {
      tally(grade, attempt);
      if (attempt.outcome == Attempt::Outcome::no_score) continue;
      const AutoScore sum = if_it_counted(grade, assignment_, attempt);
      const auto merit = std::tuple(attempt.id == chosen, attempt.outcome == Attempt::Outcome::ran,
                                    by_score ? sum.score - sum.penalty : 0, by_score ? -sum.days_late : 0,
                                    attempt.received_at, attempt.id);
      if (best && merit < *best) continue;
      best = merit;
      counted = sum;
    }
    grade.excused = standing.excused;
    if (!grade.excused.empty()) counted.grace_used = 0;
    static_cast<AutoScore&>(grade) = counted;
    grade.is_chosen = chosen != 0 && counted.submission == chosen;
    grade.grace_left -= counted.grace_used;
  }

  void tally(Grade& grade, const Attempt& attempt) const {
    ++grade.submissions;
    const bool is_regrading = regrading_.contains(attempt.id);
    const bool has_score = attempt.outcome != Attempt::Outcome::no_score;
    if (is_regrading) ++grade.regrading;
    if (has_score && attempt.is_outdated && !is_regrading) ++grade.outdated;
    if (!has_score || attempt.is_outdated || is_regrading) ++grade.unfinished;
  }

  store::Database& database_;
  const Assignment& assignment_;
  const std::vector<User>& students_;
  std::vector<Group> groups_;
  std::map<int64_t, StaffRuling> standings_;
  std::unordered_map<int64_t, std::vector<Attempt>> attempts_;  // by sender
  std::unordered_set<int64_t> regrading_;
};

void add_receipts(store::Database& database, std::vector<Grade>& grades) {
  std::vector<int64_t> ids;
  for (const Grade& grade : grades) {
    if (grade.submission != 0) ids.push_back(grade.submission);
  }
  if (ids.empty()) return;
  std::unordered_map<int64_t, Receipt> receipts;
  for (Receipt& receipt : to_receipts(database.read("receipts_by_id", {store::id_list(ids)})))
    receipts.emplace(receipt.id, std::move(receipt));
  for (Grade& grade : grades) {
    if (const auto found = receipts.find(grade.submission); found != receipts.end())
      grade.counted = found->second;
  }
}

}  // namespace

Points Grade::total() const {
  Points sum = score - penalty;
  for (const ManualMark& mark : marks) sum += mark.points.value_or(0);
  return std::max<Points>(sum, 0);
}

bool Grade::is_marked(const Assignment& assignment) const {
  const auto has_mark = [&](const RubricItem& item) {
    return std::ranges::count(marks, item.name, &ManualMark::item) != 0;
  };
  return !marks.empty() && std::ranges::all_of(assignment.rules.manual, has_mark);
}

bool has_grace_days(const CourseRules& rules, const std::vector<User>& students) {
  return rules.grace_days > 0 ||
         std::ranges::any_of(students, [](const User& user) { return user.extra_grace > 0; });
}

void work_out_grades(Course& course, const std::vector<Assignment>& assignments,
                     const std::vector<User>& students, GradeOptions options, const GradeReader& on_grades) {
  if (assignments.empty()) return;
  const CourseRules& rules = assignments.front().course;
  std::vector<int64_t> grace_left;
  grace_left.reserve(students.size());
  for (const User& student : students)
    grace_left.push_back(std::max<int64_t>(0, rules.grace_days + student.extra_grace));

  size_t wanted = assignments.size();
  for (const Assignment& each : has_grace_days(rules, students) ? course.assignments() : assignments) {
    const bool is_wanted = std::ranges::count(assignments, each.id, &Assignment::id) != 0;
    if (!is_wanted && each.rules.late_penalty == 0) continue;
    std::vector<Grade> grades = Marksheet(course, each, students).grades(grace_left, options.as_staff);
    if (!is_wanted) continue;
    if (options.with_receipts) add_receipts(course.database(), grades);
    on_grades(each, std::move(grades));
    if (--wanted == 0) return;
  }
}

std::vector<User> graded_students(Course& course) {
  std::vector<User> students = all_users(course);
  std::erase_if(students, [](const User& user) { return !user.is_graded(); });
  return students;
}

std::vector<Grade> grades_of(Course& course, const Assignment& assignment, const std::vector<User>& students,
                             GradeOptions options) {
  std::vector<Grade> all;
  work_out_grades(course, {assignment}, students, options,
                  [&](const Assignment& /*each*/, std::vector<Grade> grades) { all = std::move(grades); });
  return all;
}

std::vector<Grade> class_grades(Course& course, const Assignment& assignment) {
  return grades_of(course, assignment, graded_students(course));
}

Grade grade_of(Course& course, const Assignment& assignment, const User& user, bool as_staff) {
  return grades_of(course, assignment, {user}, {.as_staff = as_staff}).at(0);
}

std::vector<std::string> staleness_of(const std::vector<Grade>& grades) {
  const auto students_with = [&](int64_t Grade::* count) {
    return static_cast<uint64_t>(
        std::ranges::count_if(grades, [&](const Grade& grade) { return grade.*count > 0; }));
  };
  std::vector<std::string> reasons;
  if (const uint64_t students = students_with(&Grade::regrading))
    reasons.push_back(fmt::format("A regrade is under way, and may yet change the grades of {}.",
                                  counted(students, "student")));
  if (const uint64_t students = students_with(&Grade::outdated))
    reasons.push_back(
        fmt::format("The scores of {} are from an older version of the lab or its traces. Start a regrade to "
                    "bring them up to date.",
                    counted(students, "student")));
  return reasons;
}

}  // namespace heapgrade::course
