// The table of pages.
#include "server/web/pages/pages.hpp"

#include "server/operations/marks.hpp"
#include "server/web/pages/assignment_form.hpp"
#include "server/web/pages/dashboard.hpp"
#include "server/web/pages/lms_pages.hpp"
#include "server/web/pages/marking_page.hpp"
#include "server/web/pages/people_pages.hpp"
#include "server/web/pages/staff_pages.hpp"
#include "server/web/pages/student_pages.hpp"
#include "server/web/parts/standalone_page.hpp"

namespace heapgrade::web {
namespace {

template <class Model>
Template template_of() {
  return {Model::kTemplate, shape_of<Model>};
}

template <class Model>
Page page(const std::string& path, Model (*make_model)(const PageRequest&),
          const std::vector<Action>& actions = {}) {
  return {
      .path = path,
      .its_template = template_of<Model>(),
      .model = [make_model](const PageRequest& page_request) { return to_value(make_model(page_request)); },
      .actions = actions};
}

}  // namespace

std::span<const Page> pages() {
  const std::string assignment = "/staff/assignments/{assignment}";
  static const std::vector<Page> all{
      page("/", home_page),
      page("/courses", courses_page, {plain_action(operations::add_course)}),
      page("/assignments/{assignment}", assignment_page,
           {submit_action(), plain_action(operations::join_own_team),
            plain_action(operations::ask_for_regrade)}),
      page("/submissions/{id}", submission_page),
      page("/account", account_page,
           {plain_action(operations::set_me), password_action(), plain_action(operations::add_token),
            plain_action(operations::revoke_token)}),
      page("/staff", course_page, {set_course_action(), plain_action(operations::copy_this_course)}),
      page("/staff/audit", audit_page),
      page("/staff/changes/{change}", change_page, {plain_action(operations::undo_one_change)}),
      page("/staff/gradebook", book_page),
      page("/staff/disputes", disputes_page, {at_once(plain_action(operations::answer_one_dispute))}),
      page("/staff/people", people_page,
           {plain_action(operations::import_users), invite_action(), plain_action(operations::add_one_user)}),
      page("/staff/people/{user}", person_page,
           {set_user_action(), plain_action(operations::add_token), plain_action(operations::revoke_token),
            plain_action(operations::reset_password), plain_action(operations::merge_user),
            plain_action(operations::erase_one_user), plain_action(operations::set_admin)}),
      page("/staff/lms", lms_page,
           {plain_action(operations::make_connection_code), plain_action(operations::sync_with_lms),
            plain_action(operations::disconnect_lms), plain_action(operations::invite_platform),
            plain_action(operations::add_platform), plain_action(operations::add_sign_in),
            plain_action(operations::set_platform), plain_action(operations::rotate_tool_keys)}),
      page(assignment + "/lms", passback_page, {plain_action(operations::send_grades_again)}),
      page("/staff/new-assignment", new_assignment_page, {add_assignment_action()}),
      page(assignment, dashboard_page),
      page(assignment + "/mark", marking_page, {marking_action()}),
      page(assignment + "/rubric", criteria_page,
           {at_once_if_harmless(plain_action(operations::set_criterion))}),
      page(assignment + "/groups", groups_page,
           {plain_action(operations::grant_extensions), plain_action(operations::form_teams)}),
      page(assignment + "/files", transfer_page,
           {plain_action(operations::add_batch), plain_action(operations::enter_marks),
            plain_action(operations::add_regrade), gradebook_action()}),
      page(assignment + "/settings", settings_page,
           {set_assignment_action(), plain_action(operations::copy_one_assignment)}),
      page(assignment + "/students/{user}", student_page,
           {plain_action(operations::exclude_submission), plain_action(operations::choose_counted),
            plain_action(operations::excuse_students), plain_action(operations::grant_extensions),
            plain_action(operations::submit_for_student), plain_action(operations::add_regrade)}),
  };
  return all;
}

std::vector<Template> templates() {
  std::vector<Template> all{template_of<SignInPage>(), template_of<ErrorPage>(), template_of<PreviewPage>(),
                            template_of<StandalonePage>()};
  for (const Page& each : pages()) all.push_back(each.its_template);
  return all;
}

}  // namespace heapgrade::web
