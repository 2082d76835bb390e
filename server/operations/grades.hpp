// Operations that show grades and export them.
#pragma once

#include "server/course/grades/grades.hpp"
#include "server/course/grades/policy_text.hpp"
#include "server/operations/submissions.hpp"

namespace heapgrade::operations {

struct MarkView {
  std::string item;
  double points = 0;
  std::string comment;
};
HEAPGRADE_DESCRIBE_AS("Mark", MarkView, item, points, comment);

struct GradeView {
  std::string user;
  std::string full_name;
  std::string team;
  int64_t submissions = 0;
  int64_t unfinished = 0;
  double score = 0;
  int64_t days_late = 0;
  int64_t grace_used = 0;
  int64_t grace_left = 0;
  double penalty = 0;
  std::vector<MarkView> marks;
  double max_points = 0;
  bool released = false;
  std::optional<double> total;
  std::optional<SubmissionView> counted;
  int64_t outdated = 0;
  int64_t regrading = 0;
  bool chosen = false;  // whether staff chose the submission that counts
  std::optional<std::string> excused;
  std::optional<std::vector<course::GradeStep>> arithmetic;  // left out when grades are listed
};
HEAPGRADE_DESCRIBE_AS("Grade", GradeView, user, full_name, team, submissions, unfinished, score, days_late,
                      grace_used, grace_left, penalty, marks, max_points, released, total, counted, outdated,
                      regrading, chosen, excused, arithmetic);
GradeView view_of(const course::Grade& grade, const course::Assignment& assignment, bool as_staff);

struct GradebookView {
  std::string message;
  std::vector<std::string> warnings;
  std::string csv;
};
HEAPGRADE_DESCRIBE_AS("Gradebook", GradebookView, message, warnings, csv);

struct MistakeView {
  Word name;
  size_t students = 0;
};
HEAPGRADE_DESCRIBE_AS("Mistake", MistakeView, name, students);

struct SummaryView {
  size_t enrolled = 0;
  size_t graded = 0;
  int64_t late = 0;
  int64_t unfinished = 0;
  double mean = 0;
  double median = 0;
  double max_points = 0;
  std::array<size_t, 10> tenths{};
  std::vector<MistakeView> mistakes;
  std::string text;
  std::vector<std::string> warnings;
};
HEAPGRADE_DESCRIBE_AS("Summary", SummaryView, enrolled, graded, late, unfinished, mean, median, max_points,
                      tenths, mistakes, text, warnings);

struct PlaceView {
  int64_t row = 0;
  int64_t rank = 0;
  std::string nickname;
  double score = 0;
};
HEAPGRADE_DESCRIBE_AS("Place", PlaceView, row, rank, nickname, score);

struct ListGrades {
  std::string assignment;
  Paging page;

  void declare(Form& form);
};

struct GetGrade {
  std::string assignment;
  std::string user;

  void declare(Form& form);
};

struct FillGradebook {
  std::string assignment;
  std::string column;
  std::string points;
  bool zeros = false;
  sheets::SheetFile sheet;

  void declare(Form& form);
};

SummaryView summary_view(const course::Assignment& assignment, const std::vector<course::Grade>& grades);

Page<GradeView> list_grades(const Call& call, const ListGrades& request);
// Returns every student's grade, with extra columns, as a sheet that staff can fill in and upload as marks.
File list_grades_as_csv(const Call& call, const ListGrades& request);
GradeView get_grade(const Call& call, const GetGrade& request);
GradebookView fill_lms_gradebook(const Call& call, const FillGradebook& request);
File fill_lms_gradebook_as_csv(const Call& call, const FillGradebook& request);
SummaryView get_summary(const Call& call, const OfAssignment& request);
File export_class(const Call& call, const OfAssignment& request);
Page<PlaceView> get_leaderboard(const Call& call, const AssignmentListing& request);

}  // namespace heapgrade::operations
