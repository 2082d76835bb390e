// Grades on their way to an LMS. What each column should hold is worked out again and again, and compared
// with what it was last sent, so no change can be missed, whatever made it.
#pragma once

#include "server/course/grades/grades.hpp"
#include "server/lms/lms_courses.hpp"
#include "server/lms/passback_state.hpp"
#include "server/lms/protocol/services.hpp"

namespace heapgrade::lms {

struct Passback {
  course::User user;
  PassbackState state = PassbackState::no_grade;
  std::optional<course::Points> grade;
  std::optional<course::Points> in_lms;
  std::optional<store::Time> sent_at;
  std::string cause;
};
// For each student, and each column of the assignment in an LMS course that they are in. None if it has no
// column.
std::vector<Passback> passbacks_of(course::Course& course, const course::Assignment& assignment);
// Those that failed, or with `all` every one. Returns how many.
size_t retry_passbacks(course::Course& course, const course::Assignment& assignment, bool all);

// Brings the queue up to date with the grades.
void queue_passbacks(course::Course& course, const LmsCourse& link);
// Sends one that is due, and returns whether there was one. Throws InputError if the fault is not that one
// grade's, so that the others should wait too.
bool send_next_passback(store::Database& database, const LmsCourse& link, LmsServices& services);

}  // namespace heapgrade::lms
