// Short ways to fill a course, for tests and benchmarks.
#pragma once

#include "grader/core/lab/open.hpp"
#include "server/course/admin/assignments.hpp"
#include "server/course/admin/changes.hpp"
#include "server/course/people/user_edits.hpp"

namespace heapgrade::test {

inline User add_user_to(Course& course, User user) {
  make_change(course, {"test"}, {}, [&](Plan& plan) { user = add_user(plan, user); });
  return user;
}

inline void add_assignment_to(Course& course, const std::string& name, const std::string& lab,
                              const Settings& settings = {}) {
  const auto tried = try_lab(course, {.name = name}, {open_lab(lab)});
  make_change(course, {"test"}, {},
              [&](Plan& plan) { add_assignment(plan, name, settings, tried.value_or(TriedLab{})); });
}

}  // namespace heapgrade::test
