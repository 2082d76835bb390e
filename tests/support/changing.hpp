// Short ways to fill a course, for tests and benchmarks.
#pragma once

#include "grader/core/lab/open.hpp"
#include "server/course/admin/assignments.hpp"
#include "server/course/admin/changes.hpp"
#include "server/course/people/user_edits.hpp"

namespace heapgrade::test {

inline course::User add_user_to(course::Course& course, course::User user) {
  course::make_change(course, {"test"}, {}, [&](course::Plan& plan) { user = course::add_user(plan, user); });
  return user;
}

inline void add_assignment_to(course::Course& course, const std::string& name, const std::string& lab,
                              const Settings& settings = {}) {
  const auto tried = course::try_lab(course, {.name = name}, {open_lab(lab)});
  course::make_change(course, {"test"}, {}, [&](course::Plan& plan) {
    course::add_assignment(plan, name, settings, tried.value_or(course::TriedLab{}));
  });
}

}  // namespace heapgrade::test
