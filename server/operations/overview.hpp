// Operations that show a whole class at a glance: in one assignment, or across all assignments.
#pragma once

#include "server/operations/grades.hpp"
#include "server/operations/people.hpp"

namespace heapgrade::operations {

struct StudentRow {
  Name user;
  std::string section;
  GradeView grade;
  bool flagged = false;
  bool marked = false;
  bool stuck = false;
};
HEAPGRADE_DESCRIBE(StudentRow, user, section, grade, flagged, marked, stuck);

// The number of students in one of the states that the list can be filtered by, such as "late".
struct StateCount {
  Word name;
  int64_t students = 0;
};
HEAPGRADE_DESCRIBE(StateCount, name, students);

struct Overview {
  Page<StudentRow> students;
  int64_t matches = 0;
  // The members below describe the whole class, whatever the filters.
  SummaryView summary;
  std::vector<StateCount> states;
  std::vector<std::string> sections;
};
HEAPGRADE_DESCRIBE(Overview, students, matches, summary, states, sections);

struct GetOverview {
  std::string assignment;
  StudentSearch who;
  std::string show;
  std::string mistake;
  std::string sort;
  Paging page;
  void declare(Form& form);
};

struct BookColumn {
  Name assignment;
  std::string title;
  double max_points = 0;
};
HEAPGRADE_DESCRIBE(BookColumn, assignment, title, max_points);

struct BookCell {
  Name assignment;
  std::optional<double> total;
  bool excused = false;
  bool late = false;
};
HEAPGRADE_DESCRIBE(BookCell, assignment, total, excused, late);

struct BookRow {
  Name user;
  std::string full_name;
  std::string section;
  std::vector<BookCell> grades;
  double total = 0;
  double max_points = 0;  // the sum over the assignments that the student is not excused from
  int64_t grace_left = 0;
};
HEAPGRADE_DESCRIBE(BookRow, user, full_name, section, grades, total, max_points, grace_left);

struct CourseBook {
  std::vector<BookColumn> assignments;
  Page<BookRow> students;
  std::vector<std::string> warnings;
};
HEAPGRADE_DESCRIBE(CourseBook, assignments, students, warnings);

struct GetBook {
  StudentSearch who;
  std::string user;
  Paging page;
  void declare(Form& form);
};

Overview get_overview(const Call& call, const GetOverview& request);
CourseBook get_book(const Call& call, const GetBook& request);
File get_book_as_csv(const Call& call, const GetBook& request);

}  // namespace heapgrade::operations
