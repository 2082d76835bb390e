// Sends grades to an LMS ("grade passback"). The grade that each column should hold is recomputed regularly
// and compared with what was last sent, so no change is missed, whatever caused it.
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
// Returns one entry for each student and each of the assignment's columns in the student's LMS courses.
// Returns an empty list if the assignment has no column.
std::vector<Passback> passbacks_of(course::Course& course, const course::Assignment& assignment);
// Queues the failed grades again, or every grade if `all` is set. Returns how many were queued.
size_t retry_passbacks(course::Course& course, const course::Assignment& assignment, bool all);

// Updates the queue of grades to send, so that it matches the current grades.
void queue_passbacks(course::Course& course, const LmsCourse& link);
// Sends one grade that is due, and returns false if none was due. Throws InputError if the failure is not
// specific to that grade, in which case the other grades should wait too.
bool send_next_passback(store::Database& database, const LmsCourse& link, LmsServices& services);

}  // namespace heapgrade::lms
