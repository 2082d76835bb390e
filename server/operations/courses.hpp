// The courses that share a server.
#pragma once

#include "server/operations/call.hpp"

namespace heapgrade::operations {

struct CourseListing {
  Name name;
  std::string title;
  std::string url;
  std::optional<course::Role> role;  // the caller's, if they are signed in to it
};
HEAPGRADE_DESCRIBE(CourseListing, name, title, url, role);

struct NewCourse {
  std::string message;
  std::optional<std::string> token;  // a link that signs its instructor in
  std::vector<std::string> warnings;
  std::optional<course::PlanView> plan;
};
HEAPGRADE_DESCRIBE(NewCourse, message, token, warnings, plan);

struct AddCourse {
  std::string name;
  std::string title;
  std::string instructor;
  void declare(Form& form);
};

struct CopyCourse {
  AddCourse course;
  std::string days;
  std::string first_due;
  void declare(Form& form);
};

Page<CourseListing> list_courses(const Call& call, const Listing& request);
NewCourse add_course(const Call& call, const AddCourse& request);
NewCourse copy_this_course(const Call& call, const CopyCourse& request);

}  // namespace heapgrade::operations
