// Operations that list, add and copy the courses of an installation.
#pragma once

#include "server/operations/call.hpp"

namespace heapgrade::operations {

struct CourseListing {
  Name name;
  std::string title;
  std::string url;
  std::optional<course::Role> role;  // the caller's role, if they are signed in to this course
};
HEAPGRADE_DESCRIBE(CourseListing, name, title, url, role);

struct NewCourse {
  std::string message;
  std::optional<std::string> token;  // a link that signs the new course's instructor in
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
