// Matches the people whom an LMS or a campus sign-in service names to heapgrade's users. After the first
// match, a person is recognised only by the platform's id for them.
#pragma once

#include "server/course/admin/changes.hpp"
#include "server/course/people/roster.hpp"
#include "server/lms/lms_courses.hpp"
#include "server/lms/protocol/oidc.hpp"

namespace heapgrade::lms {

// Links the LMS member to an existing user, or adds a new user. Throws a Refusal if the member has no role in
// the LMS course, or if the user is inactive here.
course::User admit_from_launch(course::Course& course, const LmsCourse& link, const LmsMember& member);

struct RosterSync {
  course::RosterChanges changes;
  course::Planned planned;
};
// Updates the roster from the LMS's member list, then reads its gradebook columns. Nothing changes unless the
// whole list could be read. A student is dropped only if they were once on that list. Throws InputError on
// failure, and also stores the message for staff to see.
RosterSync sync_lms_course(course::Course& course, const LmsCourse& link, const course::Author& author,
                           const course::ChangeOptions& change_options, const std::stop_token& stop = {});

// Returns the person's active enrolments in all courses, linking those that match for the first time.
std::vector<course::User> admit_from_campus(store::Database& database, const Platform& provider,
                                            const CampusIdentity& identity);

}  // namespace heapgrade::lms
