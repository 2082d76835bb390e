// Courses in an LMS that are connected to ours, and their gradebooks' columns.
#pragma once

#include "server/course/model/installation.hpp"
#include "server/course/model/users.hpp"
#include "server/lms/platforms.hpp"
#include "server/lms/protocol/lti.hpp"

namespace heapgrade::lms {

struct LmsCourse {
  std::string id;
  std::string platform_id;
  std::string context;
  int64_t course_id = 0;
  std::string title;
  std::string members_url;
  std::string columns_url;
  store::Time synced_at;
  store::Time sync_at;
  std::string problem;
};
// A course of 0 gives those of all.
std::vector<LmsCourse> lms_courses_of(store::Database& database, int64_t course_id);
std::optional<LmsCourse> find_lms_course(store::Database& database, const Platform& platform,
                                         const Launch& launch);

// Anyone who teaches in the LMS can launch, so a connection needs a code from one of our course's
// instructors. Whoever enters it is taken to be that instructor. Throws a Refusal.
std::string connection_code(course::Course& course, const course::User& instructor);
LmsCourse connect_lms_course(course::Installation& installation, const Platform& platform,
                             const Launch& launch, const std::string& code);
// Users and grades stay.
void disconnect_lms_course(store::Database& database, const LmsCourse& link);

// The assignment that a link or a column was made for, whatever it is called now.
std::optional<course::Assignment> linked_assignment(course::Course& course, const std::string& name);
// Keeps the addresses that a launch gives.
void learn_from_launch(course::Course& course, const LmsCourse& link, const Launch& launch);
void learn_columns(course::Course& course, const LmsCourse& link, const RemoteFields& resource_ids);

}  // namespace heapgrade::lms
