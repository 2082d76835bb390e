// The models of the staff pages about people.
#pragma once

#include "server/operations/assignments.hpp"
#include "server/operations/disputes.hpp"
#include "server/operations/history.hpp"
#include "server/operations/overview.hpp"
#include "server/web/parts/controls.hpp"

namespace heapgrade::web {

struct PeoplePage {
  static constexpr const char* kTemplate = "people";
  Head head{"People"};
  std::vector<operations::UserView> users;
  std::string search;
  std::string section;
  std::string more;
  std::vector<Option> roles;
};
HEAPGRADE_DESCRIBE(PeoplePage, head, users, search, section, more, roles);
PeoplePage people_page(const PageRequest& page_request);

struct GradeLine {
  operations::BookColumn column;
  operations::BookCell cell;
};
HEAPGRADE_DESCRIBE(GradeLine, column, cell);

struct PersonPage {
  static constexpr const char* kTemplate = "person";
  Head head;
  operations::UserView person;
  bool is_student = false;
  std::vector<GradeLine> grades;
  int64_t grace_left = 0;
  std::vector<Control> controls;
  std::vector<operations::TokenView> tokens;
  std::vector<operations::Change> changes;
};
HEAPGRADE_DESCRIBE(PersonPage, head, person, is_student, grades, grace_left, controls, tokens, changes);
PersonPage person_page(const PageRequest& page_request);
Action set_user_action();

struct WorkRow {
  operations::SubmissionView submission;
  bool counts = false;
};
HEAPGRADE_DESCRIBE(WorkRow, submission, counts);

// The page for one student's work in one assignment.
struct StudentPage {
  static constexpr const char* kTemplate = "student";
  Head head;
  operations::AssignmentView assignment;
  operations::UserView person;
  operations::GradeView grade;
  std::vector<WorkRow> work;
  std::optional<operations::ExtensionView> extension;
  std::vector<operations::DisputeView> disputes;
  std::vector<operations::Change> changes;
};
HEAPGRADE_DESCRIBE(StudentPage, head, assignment, person, grade, work, extension, disputes, changes);
StudentPage student_page(const PageRequest& page_request);

}  // namespace heapgrade::web
