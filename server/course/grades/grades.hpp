// Computes grades from results, times, teams and marks. Grades are never stored, so they cannot go stale.
//
// `work_out_grades` takes one assignment at a time. For each, `Marksheet::choose` scores every submission of
// a student's team with `if_it_counted`, which applies grace days and the late penalty, and picks the one
// that counts. `Grade::total` adds the marks given by hand (marks.hpp, criteria.hpp), and `arithmetic_of`
// (policy_text.hpp) explains the sum to the student.
//
// A total is never below 0. Grace days go to earlier assignments first. Until results are released, a
// student's view of a grade has only the public score and no marks.
#pragma once

#include "server/course/grades/marks.hpp"
#include "server/course/submissions/submissions.hpp"

namespace heapgrade::course {

// The automatic part of a grade, assuming that one particular submission counts.
struct AutoScore {
  int64_t submission = 0;  // the submission's id, or 0 if there is none
  Points score = 0;        // the submission's score, scaled to the assignment's auto_points
  int64_t days_late = 0;
  int64_t grace_used = 0;
  Points penalty = 0;
};

struct Grade : AutoScore {
  User user;
  Group group;
  int64_t submissions = 0;
  int64_t unfinished = 0;  // submissions that are queued, set aside, outdated or being regraded
  int64_t outdated = 0;    // submissions graded with an older lab, and not queued for a regrade
  int64_t regrading = 0;
  std::optional<Receipt> counted;
  bool is_chosen = false;  // whether staff chose the submission that counts
  std::string excused;
  int64_t grace_left = 0;
  std::vector<ManualMark> marks;
  bool released = true;

  Points total() const;
  // Returns whether every rubric item has a mark or, if the rubric is empty, whether there is an adjustment.
  bool is_marked(const Assignment& assignment) const;
  // Returns whether the student has a grade: they are not excused, and have a scored submission or a mark.
  bool is_entered() const { return excused.empty() && (submission != 0 || !marks.empty()); }
};

struct GradeOptions {
  bool as_staff = true;       // if false, only public scores count until hidden results are released
  bool with_receipts = true;  // if false, Grade::counted is left unset
};
using GradeReader = std::function<void(const Assignment&, std::vector<Grade>)>;
// Calls `on_grades` for each assignment, with the grades in the same order as `students`. Grace days are
// spent on assignments in the order in which they are due.
void work_out_grades(Course& course, const std::vector<Assignment>& assignments,
                     const std::vector<User>& students, GradeOptions options, const GradeReader& on_grades);

// Returns the active students, sorted by name.
std::vector<User> graded_students(Course& course);
std::vector<Grade> grades_of(Course& course, const Assignment& assignment, const std::vector<User>& students,
                             GradeOptions options = {});
std::vector<Grade> class_grades(Course& course, const Assignment& assignment);
Grade grade_of(Course& course, const Assignment& assignment, const User& user, bool as_staff);
bool has_grace_days(const CourseRules& rules, const std::vector<User>& students);
// Returns the reasons why these grades may not be final, if there are any.
std::vector<std::string> staleness_of(const std::vector<Grade>& grades);

}  // namespace heapgrade::course
