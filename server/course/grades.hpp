// Grades are never stored. They follow from results, times, teams and marks, so none can go stale.
#pragma once

#include "server/course/receipts.hpp"

namespace heapgrade {

// Points given by hand. The item "adjustment" is always there, and may be negative.
struct ManualMark {
  std::string item;
  std::optional<Points> points;  // none takes the mark away
  std::string comment;
  bool keeps_comment = false;  // the one that is there
};
constexpr std::string_view kAdjustment = "adjustment";

// A mark goes to every member of the user's team, unless it is an adjustment. All are entered, or none; two
// that would change one mark in different ways are refused. Returns how many students' marks changed.
size_t set_marks(Database& database, const std::string& actor, const Assignment& assignment,
                 const std::vector<std::pair<User, ManualMark>>& marks);

struct Grade {
  User user;
  Group group;
  int64_t submissions = 0;
  int64_t unfinished = 0;  // queued, or set aside
  std::optional<Receipt> counted;
  Points score = 0;  // the counted submission's, as a share of the assignment's auto_points
  int64_t days_late = 0;
  int64_t grace_used = 0;
  int64_t grace_left = 0;
  Points penalty = 0;
  std::vector<ManualMark> marks;
  bool released = true;

  Points total() const;
  // Whether there is anything to give a grade for.
  bool is_entered() const { return counted || !marks.empty(); }
};

// For the active students, by name. Grace days go to assignments in the order in which they are due.
std::vector<Grade> class_grades(Course& course, const Assignment& assignment);
// A student's own view is worked out from public scores alone until hidden results are released.
Grade grade_of(Course& course, const Assignment& assignment, const User& user, bool as_staff);

}  // namespace heapgrade
