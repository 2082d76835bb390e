#pragma once

// Grades are never stored. They follow from results, times, teams and marks, so none can go stale.

#include "server/course/grades/marks.hpp"
#include "server/course/submissions/submissions.hpp"

namespace heapgrade::course {

// What the grader's part of a grade comes to, if one submission counts.
struct AutoScore {
  int64_t submission = 0;  // 0 if there is none
  Points score = 0;        // its own, as a share of the assignment's auto_points
  int64_t days_late = 0;
  int64_t grace_used = 0;
  Points penalty = 0;
};

struct Grade : AutoScore {
  User user;
  Group group;
  int64_t submissions = 0;
  int64_t unfinished = 0;  // queued, set aside, or either of these:
  int64_t outdated = 0;    // from an older lab, and not about to be regraded
  int64_t regrading = 0;
  std::optional<Receipt> counted;
  bool is_chosen = false;  // by staff
  std::string excused;
  int64_t grace_left = 0;
  std::vector<ManualMark> marks;
  bool released = true;

  Points total() const;
  // Whether every item of the rubric has a mark; or if it has none, whether there is an adjustment.
  bool is_marked(const Assignment& assignment) const;
  // Whether there is anything to give a grade for.
  bool is_entered() const { return excused.empty() && (submission != 0 || !marks.empty()); }
};

struct GradeOptions {
  bool as_staff = true;       // otherwise only public scores count, until hidden results are released
  bool with_receipts = true;  // otherwise `counted` is left out
};
using GradeReader = std::function<void(const Assignment&, std::vector<Grade>)>;
// Gives the students' grades, in their order, for each assignment. Grace days go to assignments in the order
// in which they are due.
void work_out_grades(Course& course, const std::vector<Assignment>& assignments,
                     const std::vector<User>& students, GradeOptions options, const GradeReader& on_grades);

// The active students, by name.
std::vector<User> graded_students(Course& course);
std::vector<Grade> grades_of(Course& course, const Assignment& assignment, const std::vector<User>& students,
                             GradeOptions options = {});
std::vector<Grade> class_grades(Course& course, const Assignment& assignment);
Grade grade_of(Course& course, const Assignment& assignment, const User& user, bool as_staff);
bool has_grace_days(const CourseRules& rules, const std::vector<User>& students);
// Why these grades may not be final; nothing if there is no reason.
std::vector<std::string> staleness_of(const std::vector<Grade>& grades);

}  // namespace heapgrade::course
