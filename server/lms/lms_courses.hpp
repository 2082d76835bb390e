// Courses in an LMS that are connected to ours, and their gradebooks' columns.
#pragma once

#include "server/course/model/installation.hpp"
#include "server/course/model/users.hpp"
#include "server/lms/platforms.hpp"
#include "server/lms/protocol/lti.hpp"

namespace heapgrade {

struct LmsCourse {
  std::string id;
  std::string platform_id;
  std::string context;
  int64_t course_id = 0;
  std::string title;
  std::string members_url;
  std::string columns_url;
  Time synced_at;
  Time sync_at;
  std::string problem;
};
// A course of 0 gives those of all.
std::vector<LmsCourse> lms_courses_of(Database& database, int64_t course_id);
std::optional<LmsCourse> find_lms_course(Database& database, const Platform& platform, const Launch& launch);

// Anyone who teaches in the LMS can launch, so a connection needs a code from one of our course's
// instructors. Whoever enters it is taken to be that instructor. Throws a Refusal.
std::string connection_code(Course& course, const User& instructor);
LmsCourse connect_lms_course(Installation& installation, const Platform& platform, const Launch& launch,
                             const std::string& code);
// Users and grades stay.
void disconnect_lms_course(Database& database, const LmsCourse& link);

// The assignment that a link or a column was made for, whatever it is called now.
std::optional<Assignment> linked_assignment(Course& course, const std::string& name);
// Keeps the addresses that a launch gives.
void learn_from_launch(Course& course, const LmsCourse& link, const Launch& launch);
void learn_columns(Course& course, const LmsCourse& link, const RemoteFields& resource_ids);

}  // namespace heapgrade
