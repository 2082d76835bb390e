// The models of the pages that every user has, including students.
#pragma once

#include "server/operations/assignments.hpp"
#include "server/operations/courses.hpp"
#include "server/operations/disputes.hpp"
#include "server/web/pages/result.hpp"
#include "server/web/parts/controls.hpp"
#include "server/web/parts/frame.hpp"
#include "server/web/parts/page_request.hpp"

namespace heapgrade::web {

// One step in the checklist for setting up a course.
struct NextStep {
  std::string what;
  std::string path;
  bool is_done = false;
};
HEAPGRADE_DESCRIBE(NextStep, what, path, is_done);

struct HomePage {
  static constexpr const char* kTemplate = "home";
  Head head{"Assignments"};
  std::vector<operations::AssignmentView> assignments;
  std::vector<NextStep> steps;        // shown to an instructor until all are done
  std::optional<int64_t> grace_days;  // the grace days that a student has left
  size_t open_disputes = 0;
};
HEAPGRADE_DESCRIBE(HomePage, head, assignments, steps, grace_days, open_disputes);
HomePage home_page(const PageRequest& page_request);

struct ScoreDot {
  double score = 0;
  size_t x = 0;
  int64_t y = 0;
};
HEAPGRADE_DESCRIBE(ScoreDot, score, x, y);

// A chart of a student's scores in a box of 600 by 120, with the oldest score on the left.
struct ScoreChart {
  std::vector<ScoreDot> dots;
  std::string line;
};
HEAPGRADE_DESCRIBE(ScoreChart, dots, line);

struct AssignmentPage {
  static constexpr const char* kTemplate = "assignment";
  Head head;
  operations::AssignmentView assignment;
  operations::Page<operations::SubmissionView> history;
  std::optional<ScoreChart> chart;
  std::string specification_html;
  std::string nonce;
  bool may_submit = false;
  bool has_teams = false;
  bool may_join = false;
  std::optional<operations::Page<operations::PlaceView>> leaderboard;
  operations::GradeView grade;
  std::optional<int64_t> grace_days;
  std::vector<operations::DisputeView> disputes;
  std::vector<Option> disputable;
};
HEAPGRADE_DESCRIBE(AssignmentPage, head, assignment, history, chart, specification_html, nonce, may_submit,
                   has_teams, may_join, leaderboard, grade, grace_days, disputes, disputable);
AssignmentPage assignment_page(const PageRequest& page_request);

// The page for one submission. In an offline report, only `head` and `result` are filled in.
struct SubmissionPage {
  static constexpr const char* kTemplate = "submission";
  Head head;
  std::string assignment_title;
  std::optional<operations::SubmissionView> receipt;
  bool pending = false;
  std::optional<ResultModel> result;
  std::vector<Excerpt> comments;  // comments from staff, each with its source line
  Name sender;
};
HEAPGRADE_DESCRIBE(SubmissionPage, head, assignment_title, receipt, pending, result, comments, sender);
SubmissionPage submission_page(const PageRequest& page_request);

struct AccountPage {
  static constexpr const char* kTemplate = "account";
  Head head{"Account"};
  operations::UserView profile;
  std::vector<operations::TokenView> tokens;
};
HEAPGRADE_DESCRIBE(AccountPage, head, profile, tokens);
AccountPage account_page(const PageRequest& page_request);

struct CoursesPage {
  static constexpr const char* kTemplate = "courses";
  Head head{"Courses"};
  std::vector<operations::CourseListing> courses;
};
HEAPGRADE_DESCRIBE(CoursesPage, head, courses);
CoursesPage courses_page(const PageRequest& page_request);

}  // namespace heapgrade::web
