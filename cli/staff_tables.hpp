// Chooses what each staff command prints from its operation's result.
#pragma once

#include "cli/tables.hpp"
#include "server/operations/assignments.hpp"
#include "server/operations/courses.hpp"
#include "server/operations/disputes.hpp"
#include "server/operations/history.hpp"
#include "server/operations/lms.hpp"
#include "server/operations/marking.hpp"
#include "server/operations/overview.hpp"
#include "server/operations/people.hpp"
#include "server/operations/regrades.hpp"
#include "server/operations/status.hpp"

namespace heapgrade::cli {

template <class View>
Shown show_new_token(const View& view) {
  return view.token.value_or("") + "\n";
}

Shown show_course_settings(const operations::CourseView& course);
Shown show_user(const operations::UserView& user);
Shown show_users(const operations::Page<operations::UserView>& page);
Shown show_tokens(const operations::Page<operations::TokenView>& page);
Shown show_assignment(const operations::AssignmentView& assignment);
Shown show_assignments(const operations::Page<operations::AssignmentView>& page);
Shown show_extensions(const operations::Page<operations::ExtensionView>& page);
Shown show_teams(const operations::Page<operations::TeamView>& page);
Shown show_submissions(const operations::Page<operations::SubmissionView>& page);
Shown show_results(const operations::Page<operations::ResultView>& page);
Shown show_batch(const operations::BatchView& batch);
Shown show_regrades(const operations::Page<operations::RegradeView>& page);
Shown show_moved_scores(const operations::RegradeView& regrade);
Shown show_grades(const operations::Page<operations::GradeView>& page);
Shown show_grade(const operations::GradeView& grade);
Shown show_summary(const operations::SummaryView& summary);
Shown show_gradebook(const operations::GradebookView& gradebook);
Shown show_queue(const operations::QueueView& queue);
Shown show_arithmetic(const operations::GradeView& grade);
Shown show_book(const operations::CourseBook& book);
Shown show_disputes(const operations::Page<operations::DisputeView>& page);
Shown show_criteria(const operations::Page<operations::CriterionView>& page);
Shown show_courses(const operations::Page<operations::CourseListing>& page);
Shown show_new_course(const operations::NewCourse& course);
Shown show_past_changes(const operations::Page<operations::ChangeView>& page);
Shown show_past_change(const operations::ChangeView& change);
Shown show_changes(const operations::Page<operations::Change>& page);

Shown show_tool(const operations::ToolView& tool);
Shown show_platforms(const operations::Page<operations::PlatformView>& page);
Shown show_lms_courses(const operations::Page<operations::LmsCourseView>& page);
Shown show_passbacks(const operations::Page<operations::PassbackView>& page);

}  // namespace heapgrade::cli
