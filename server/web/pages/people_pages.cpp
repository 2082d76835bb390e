#include "server/web/pages/people_pages.hpp"

#include "server/web/pages/staff_pages.hpp"

namespace heapgrade::web {
namespace {

constexpr size_t kChangesShown = 20;

std::vector<Option> role_options() {
  return {{"student", "Student"}, {"ta", "TA"}, {"instructor", "Instructor"}};
}

std::vector<Control> person_controls(const PageRequest& page_request, const operations::UserView& user) {
  return {filled(page_request, {"name", "Login"}, user.name),
          filled(page_request, {"full_name", "Name"}, user.full_name),
          filled(page_request, {.name = "role", .label = "Role", .options = role_options()},
                 std::string(name_of(user.role))),
          filled(page_request,
                 {.name = "active",
                  .label = "On the roster",
                  .options = {{"yes", "Yes"}, {"no", "No: keep their work, but give no grade"}}},
                 user.active ? "yes" : "no"),
          filled(page_request, {"email", "Email"}, user.email),
          filled(page_request, {"section", "Section"}, user.section),
          filled(page_request, {"student_id", "Student id"}, user.student_id),
          filled(page_request, {"lms_id", "Id in the LMS"}, user.lms_id),
          filled(page_request, {"extra_grace_days", "Extra grace days", "", "number"},
                 std::to_string(user.extra_grace_days))};
}

FormResult change_user(const PageRequest& page_request, operations::Input input) {
  const Settings changed = take_changed(input);
  input.fields.insert(changed.begin(), changed.end());
  return outcome_of(page_request.invoke(operations::set_user, input));
}

std::string title_of(const operations::UserView& user) {
  return user.full_name.empty() ? std::string(user.name) : user.full_name;
}

}  // namespace

PeoplePage people_page(const PageRequest& page_request) {
  PeoplePage page{.search = page_request.parameter("search"),
                  .section = page_request.parameter("section"),
                  .roles = options_with(role_options(), page_request.entered_or("role", ""))};
  operations::Page<operations::UserView> users =
      page_request.ask(operations::list_users, {{page.search, page.section}, page_request.this_page()});
  page.users = std::move(users.items);
  page.more = query_for_next(page_request, users.next);
  return page;
}

PersonPage person_page(const PageRequest& page_request) {
  const operations::UserView user = page_request.ask(operations::get_user, {page_request.variable("user")});
  PersonPage page{
      .head = {title_of(user)},
      .person = user,
      .is_student = user.role == course::Role::student,
      .controls = person_controls(page_request, user),
      .changes = audit_lines(page_request, {.user = user.name, .page = {.limit = kChangesShown}}).items};
  if (page_request.caller.user.role == course::Role::instructor)
    page.tokens = page_request.ask(operations::list_tokens, {user.name, operations::Paging::all()}).items;
  if (!page.is_student) return page;
  const operations::CourseBook book = page_request.ask(operations::get_book, {.user = user.name});
  const operations::BookRow& row = book.students.items.at(0);
  for (size_t i = 0; i < book.assignments.size(); ++i)
    page.grades.push_back({book.assignments[i], row.grades.at(i)});
  page.grace_left = row.grace_left;
  return page;
}

Action set_user_action() {
  return {&operations::operation_of(operations::set_user), change_user, true};
}

StudentPage student_page(const PageRequest& page_request) {
  const operations::UserView user = page_request.ask(operations::get_user, {page_request.variable("user")});
  const operations::AssignmentView about =
      page_request.ask(operations::get_assignment, {page_request.variable("assignment")});
  StudentPage page{
      .head = {title_of(user)},
      .assignment = about,
      .person = user,
      .grade = page_request.ask(operations::get_grade, {about.name, user.name}),
      .disputes =
          page_request.ask(operations::list_disputes, {.assignment = about.name, .user = user.name}).items,
      .changes = audit_lines(page_request, {about.name, user.name, {.limit = kChangesShown}}).items};
  for (const operations::SubmissionView& each :
       page_request
           .ask(operations::list_submissions,
                {.assignment = about.name, .user = user.name, .page = operations::Paging::all()})
           .items)
    page.work.push_back({each, page.grade.counted && page.grade.counted->id == each.id});
  for (const operations::ExtensionView& each :
       page_request.ask(operations::list_extensions, {about.name, operations::Paging::all()}).items) {
    if (each.user == user.name) page.extension = each;
  }
  return page;
}

}  // namespace heapgrade::web
