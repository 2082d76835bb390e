// Which of our users a platform means. After the first time, a person is known by the platform's id for them
// alone.
#pragma once

#include "server/course/admin/changes.hpp"
#include "server/course/people/roster.hpp"
#include "server/lms/lms_courses.hpp"
#include "server/lms/protocol/oidc.hpp"

namespace heapgrade::lms {

// Links them to a user, or adds one. Throws a Refusal if they have no place in the course.
course::User admit_from_launch(course::Course& course, const LmsCourse& link, const LmsMember& member);

struct RosterSync {
  course::RosterChanges changes;
  course::Planned planned;
};
// Reads the LMS's member list and its columns. Nothing changes unless the whole list could be read. Only
// students who were once on it are dropped. Throws InputError, which is also kept for staff to see.
RosterSync sync_lms_course(course::Course& course, const LmsCourse& link, const course::Author& author,
                           const course::ChangeOptions& terms, const std::stop_token& stop = {});

// Their active places, in all courses.
std::vector<course::User> admit_from_campus(store::Database& database, const Platform& provider,
                                            const CampusIdentity& identity);

}  // namespace heapgrade::lms
