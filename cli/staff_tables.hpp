// What each staff command prints of its result.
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

Shown show_course_settings(const api::CourseView& course);
Shown show_user(const api::UserView& user);
Shown show_users(const api::Page<api::UserView>& page);
Shown show_tokens(const api::Page<api::TokenView>& page);
Shown show_assignment(const api::AssignmentView& assignment);
Shown show_assignments(const api::Page<api::AssignmentView>& page);
Shown show_extensions(const api::Page<api::ExtensionView>& page);
Shown show_teams(const api::Page<api::TeamView>& page);
Shown show_submissions(const api::Page<api::SubmissionView>& page);
Shown show_results(const api::Page<api::ResultView>& page);
Shown show_batch(const api::BatchView& batch);
Shown show_regrades(const api::Page<api::RegradeView>& page);
Shown show_moved_scores(const api::RegradeView& regrade);
Shown show_grades(const api::Page<api::GradeView>& page);
Shown show_grade(const api::GradeView& grade);
Shown show_summary(const api::SummaryView& summary);
Shown show_gradebook(const api::GradebookView& gradebook);
Shown show_queue(const api::QueueView& queue);
Shown show_arithmetic(const api::GradeView& grade);
Shown show_book(const api::CourseBook& book);
Shown show_disputes(const api::Page<api::DisputeView>& page);
Shown show_criteria(const api::Page<api::CriterionView>& page);
Shown show_courses(const api::Page<api::CourseListing>& page);
Shown show_new_course(const api::NewCourse& course);
Shown show_past_changes(const api::Page<api::ChangeView>& page);
Shown show_past_change(const api::ChangeView& change);
Shown show_changes(const api::Page<api::Change>& page);

Shown show_tool(const api::ToolView& tool);
Shown show_platforms(const api::Page<api::PlatformView>& page);
Shown show_lms_courses(const api::Page<api::LmsCourseView>& page);
Shown show_passbacks(const api::Page<api::PassbackView>& page);

}  // namespace heapgrade::cli
