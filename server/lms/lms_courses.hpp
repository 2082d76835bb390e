// Connections between courses in an LMS and courses in heapgrade, and the LMS's gradebook columns for them.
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
// Returns the LMS courses connected to this course, or to any course if `course_id` is 0.
std::vector<LmsCourse> lms_courses_of(store::Database& database, int64_t course_id);
std::optional<LmsCourse> find_lms_course(store::Database& database, const Platform& platform,
                                         const Launch& launch);

// connection_code issues the code that is needed to connect an LMS course to this course. Without a code,
// anyone who teaches in the LMS could connect. connect_lms_course makes the connection, and links whoever
// enters the code to the account of `instructor`. It throws a Refusal if the code is invalid or the LMS
// course is already connected.
std::string connection_code(course::Course& course, const course::User& instructor);
LmsCourse connect_lms_course(course::Installation& installation, const Platform& platform,
                             const Launch& launch, const std::string& code);
// Removes the connection. The course's users and grades are kept.
void disconnect_lms_course(store::Database& database, const LmsCourse& link);

// Returns the assignment that an LMS link or column was made for, even if it has been renamed since.
std::optional<course::Assignment> linked_assignment(course::Course& course, const std::string& name);
// Stores the addresses of the member list and gradebook columns that a launch carries.
void learn_from_launch(course::Course& course, const LmsCourse& link, const Launch& launch);
void learn_columns(course::Course& course, const LmsCourse& link, const RemoteFields& resource_ids);

}  // namespace heapgrade::lms
