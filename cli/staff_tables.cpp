#include "cli/staff_tables.hpp"

#include "cli/plans.hpp"

namespace heapgrade::cli {

using namespace operations;

Shown show_course_settings(const CourseView& course) {
  return members(course, &CourseView::settings);
}

Shown show_user(const UserView& user) {
  return members(user, &UserView::name, &UserView::role, &UserView::full_name, &UserView::email,
                 &UserView::student_id, &UserView::lms_id, &UserView::section, &UserView::nickname,
                 &UserView::active);
}

Shown show_users(const Page<UserView>& page) {
  return table(page.items, &UserView::name, &UserView::role, &UserView::full_name, &UserView::email,
               &UserView::student_id, &UserView::section, &UserView::active);
}

Shown show_tokens(const Page<TokenView>& page) {
  return table(page.items, &TokenView::id, &TokenView::kind, &TokenView::created_at, &TokenView::label);
}

Shown show_assignment(const AssignmentView& assignment) {
  return members(assignment, &AssignmentView::name, &AssignmentView::lab, &AssignmentView::lab_version,
                 &AssignmentView::toolchain, &AssignmentView::max_points, &AssignmentView::settings,
                 &AssignmentView::url, &AssignmentView::state, &AssignmentView::accepted_until,
                 &AssignmentView::lab_settings);
}

Shown show_assignments(const Page<AssignmentView>& page) {
  return table(page.items, &AssignmentView::name, &AssignmentView::lab, &AssignmentView::state,
               &AssignmentView::due, &AssignmentView::max_points);
}

Shown show_extensions(const Page<ExtensionView>& page) {
  return table(page.items, &ExtensionView::user, &ExtensionView::due, &ExtensionView::reason);
}

Shown show_teams(const Page<TeamView>& page) {
  return table(page.items, &TeamView::name, &TeamView::members);
}

Shown show_submissions(const Page<SubmissionView>& page) {
  return table(page.items, &SubmissionView::id, &SubmissionView::user, &SubmissionView::received_at,
               &SubmissionView::days_late, &SubmissionView::status, &SubmissionView::score,
               &SubmissionView::flagged);
}

Shown show_results(const Page<ResultView>& page) {
  Table rows = table(page.items, &ResultView::regrade, &ResultView::graded_at, &ResultView::stands);
  rows[0].insert(rows[0].end(), {"report.status", "report.score", "report.lab_version"});
  for (size_t i = 0; i < page.items.size(); ++i) {
    const Report& report = page.items[i].report;
    rows[i + 1].insert(rows[i + 1].end(), {cell_of(to_value(report.status)), cell_of(to_value(report.score)),
                                           report.lab_version});
  }
  return rows;
}

Shown show_batch(const BatchView& batch) {
  return table(batch.submissions, &BatchEntry::student, &BatchEntry::user, &BatchEntry::id);
}

Shown show_regrades(const Page<RegradeView>& page) {
  return table(page.items, &RegradeView::id, &RegradeView::started_at, &RegradeView::done,
               &RegradeView::total, &RegradeView::failed);
}

Shown show_moved_scores(const RegradeView& regrade) {
  return table(regrade.moved.value_or(std::vector<MovedScore>()), &MovedScore::user, &MovedScore::submission,
               &MovedScore::old_status, &MovedScore::old_score, &MovedScore::status, &MovedScore::score);
}

Shown show_grades(const Page<GradeView>& page) {
  return table(page.items, &GradeView::user, &GradeView::full_name, &GradeView::total, &GradeView::score,
               &GradeView::days_late, &GradeView::grace_used, &GradeView::penalty, &GradeView::submissions);
}

Shown show_grade(const GradeView& grade) {
  return members(grade, &GradeView::user, &GradeView::full_name, &GradeView::team, &GradeView::submissions,
                 &GradeView::unfinished, &GradeView::score, &GradeView::days_late, &GradeView::grace_used,
                 &GradeView::grace_left, &GradeView::penalty, &GradeView::marks, &GradeView::max_points,
                 &GradeView::total, &GradeView::excused);
}

Shown show_summary(const SummaryView& summary) {
  return summary.text;
}

Shown show_gradebook(const GradebookView& gradebook) {
  return gradebook.csv;
}

Shown show_queue(const QueueView& queue) {
  return table(queue.lanes, &LaneView::assignment, &LaneView::lane, &LaneView::waiting, &LaneView::running,
               &LaneView::oldest_seconds);
}

Shown show_arithmetic(const GradeView& grade) {
  std::vector<course::GradeStep> steps = grade.arithmetic.value_or(std::vector<course::GradeStep>());
  steps.push_back({.label = "Total", .points = grade.total});
  return table(steps, &course::GradeStep::label, &course::GradeStep::points, &course::GradeStep::why);
}

Shown show_book(const CourseBook& book) {
  Table rows = table(book.students.items, &BookRow::user, &BookRow::full_name, &BookRow::total,
                     &BookRow::max_points, &BookRow::grace_left);
  for (const BookColumn& column : book.assignments) rows[0].push_back(column.assignment);
  for (size_t i = 0; i < book.students.items.size(); ++i) {
    for (const BookCell& cell : book.students.items[i].grades)
      rows[i + 1].push_back(cell.excused ? "EX" : cell_of(to_value(cell.total)));
  }
  return rows;
}

Shown show_disputes(const Page<DisputeView>& page) {
  return table(page.items, &DisputeView::id, &DisputeView::assignment, &DisputeView::user, &DisputeView::item,
               &DisputeView::points, &DisputeView::reason, &DisputeView::answer);
}

Shown show_criteria(const Page<CriterionView>& page) {
  return table(page.items, &CriterionView::id, &CriterionView::item, &CriterionView::points,
               &CriterionView::students, &CriterionView::text);
}

Shown show_courses(const Page<CourseListing>& page) {
  return table(page.items, &CourseListing::name, &CourseListing::title, &CourseListing::url);
}

Shown show_new_course(const NewCourse& course) {
  return course.token ? *course.token + "\n" : "";
}

Shown show_past_changes(const Page<ChangeView>& page) {
  return table(page.items, &ChangeView::number, &ChangeView::at, &ChangeView::actor, &ChangeView::action,
               &ChangeView::edits, &ChangeView::grades_moved, &ChangeView::undoes);
}

Shown show_past_change(const ChangeView& change) {
  return plan_text(change.plan.value_or(course::PlanView{}));
}

Shown show_changes(const Page<Change>& page) {
  return table(page.items, &Change::at, &Change::actor, &Change::action, &Change::assignment, &Change::user,
               &Change::detail);
}

Shown show_tool(const ToolView& tool) {
  return members(tool, &ToolView::login_url, &ToolView::launch_url, &ToolView::deep_linking_url,
                 &ToolView::jwks_url, &ToolView::oidc_redirect_url);
}

Shown show_platforms(const Page<PlatformView>& page) {
  return table(page.items, &PlatformView::id, &PlatformView::name, &PlatformView::issuer,
               &PlatformView::client_id, &PlatformView::deployments, &PlatformView::hosts,
               &PlatformView::claim);
}

Shown show_lms_courses(const Page<LmsCourseView>& page) {
  return table(page.items, &LmsCourseView::id, &LmsCourseView::title, &LmsCourseView::platform,
               &LmsCourseView::synced_at, &LmsCourseView::assignments, &LmsCourseView::problem);
}

Shown show_passbacks(const Page<PassbackView>& page) {
  return table(page.items, &PassbackView::user, &PassbackView::state, &PassbackView::grade,
               &PassbackView::in_lms, &PassbackView::sent_at, &PassbackView::cause);
}

}  // namespace heapgrade::cli
