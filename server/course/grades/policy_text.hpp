#pragma once

// Rules and grades, in sentences that a student can check.

#include "server/course/grades/grades.hpp"

namespace heapgrade::course {

std::string policy_in_words(const Rules& rules, const CourseRules& course);

// What sending work now would cost this student. Empty if nothing.
std::string cost_of_submitting(const Assignment& assignment, const Grade& grade, store::Time now);

struct GradeStep {
  std::string label;
  std::string why;
  std::optional<double> points;  // what it adds to the total
};
HEAPGRADE_DESCRIBE(GradeStep, label, why, points);
// From the submission that counts to the total.
std::vector<GradeStep> arithmetic_of(store::Database& database, const Assignment& assignment,
                                     const Grade& grade);

}  // namespace heapgrade::course
