// Explains an assignment's rules and a student's grade, in sentences that the student can check.
#pragma once

#include "server/course/grades/grades.hpp"

namespace heapgrade::course {

std::string policy_in_words(const Rules& rules, const CourseRules& course);

// Describes the grace days and penalty that submitting now would cost. Returns an empty string if it is free.
std::string cost_of_submitting(const Assignment& assignment, const Grade& grade, store::Time now);

struct GradeStep {
  std::string label;
  std::string why;
  std::optional<double> points;  // what this step adds to the total
};
HEAPGRADE_DESCRIBE(GradeStep, label, why, points);
// Returns the steps that lead from the score of the submission that counts to the grade's total.
std::vector<GradeStep> arithmetic_of(store::Database& database, const Assignment& assignment,
                                     const Grade& grade);

}  // namespace heapgrade::course
