#include "server/web/pages/staff_pages.hpp"

#include <fmt/core.h>
#include "server/operations/assignments.hpp"

namespace heapgrade::web {
namespace {

FormResult change_course(const PageRequest& page_request, operations::Input input) {
  Settings changed = take_changed(input);
  if (Settings errors =
          course::errors_in(changed, [](const Settings& text) { course::read_course_rules(text); });
      !errors.empty())
    throw FormErrors(std::move(errors));
  input.fields.insert(changed.begin(), changed.end());
  return outcome_of(page_request.invoke(operations::set_course, input));
}

}  // namespace

std::string query_for_next(const PageRequest& page_request, const std::optional<Name>& next) {
  return next ? page_request.query_with({{"after", *next}}) : "";
}

CoursePage course_page(const PageRequest& page_request) {
  Control zone{.name = "time_zone",
               .label = "Time zone",
               .help = "Every time is shown in it",
               .options = {{"", "Not set, so UTC"}}};
  for (const std::string& name : course::Calendar::zone_names()) zone.options.push_back({name, name});
  CoursePage page{
      .queue = page_request.ask(operations::get_queue),
      .controls = {{"title", "Title"},
                   zone,
                   {"grace_days", "Grace days", "Late days that each student may use free of penalty",
                    "number"},
                   {"url", "The server's address", "For links, such as https://grader.example.edu"}},
      .rare = {
          {.name = "date_order",
           .label = "In files and commands, 3/5/2027 is",
           .options = {{"", "Refused as ambiguous"}, {"month-first", "March 5"}, {"day-first", "3 May"}}},
          {"max_waiting", "Most that one student may have queued", "By default 100", "number"},
          {"max_queue", "Most that all may have queued", "By default 20000", "number"}}};
  Settings stored = page_request.ask(operations::get_course).settings;
  for (std::vector<Control>* controls : {&page.controls, &page.rare}) {
    for (Control& control : *controls) control = filled(page_request, control, stored[control.name]);
  }
  return page;
}

Action set_course_action() {
  return {&operations::operation_of(operations::set_course), change_course, true};
}

operations::Page<operations::Change> audit_lines(const PageRequest& page_request,
                                                 const operations::ListAudit& request) {
  operations::Page<operations::Change> lines = page_request.ask(operations::list_audit, request);
  const course::Calendar calendar = page_request.course_rules().calendar;
  for (operations::Change& line : lines.items) line.detail = with_times_in_words(line.detail, calendar);
  return lines;
}

AuditPage audit_page(const PageRequest& page_request) {
  AuditPage page{.user = page_request.parameter("user"), .assignment = page_request.parameter("assignment")};
  operations::Page<operations::Change> lines =
      audit_lines(page_request, {page.assignment, page.user, page_request.this_page()});
  page.changes = std::move(lines.items);
  page.more = query_for_next(page_request, lines.next);
  return page;
}

ChangePage change_page(const PageRequest& page_request) {
  ChangePage page{.change = page_request.ask(operations::get_change, {page_request.variable("change")})};
  page.head.title = fmt::format("Change {}", page.change.number);
  page.plan = plan_model(std::exchange(page.change.plan, {}).value_or(course::PlanView{}),
                         page_request.course_rules().calendar);
  return page;
}

BookPage book_page(const PageRequest& page_request) {
  BookPage page{.search = page_request.parameter("search"), .section = page_request.parameter("section")};
  page.book = page_request.ask(operations::get_book,
                               {.who = {page.search, page.section}, .page = page_request.this_page()});
  page.more = query_for_next(page_request, page.book.students.next);
  return page;
}

DisputesPage disputes_page(const PageRequest& page_request) {
  operations::authorise(operations::operation_of(operations::answer_one_dispute), page_request.caller);
  const operations::Page<operations::DisputeView> all =
      page_request.ask(operations::list_disputes, {.page = page_request.this_page()});
  DisputesPage page{.more = query_for_next(page_request, all.next)};
  for (const operations::DisputeView& each : all.items) {
    const bool was_refused = page_request.entered_or("dispute", "") == each.id;
    page.disputes.push_back({each, was_refused ? page_request.entered_or("answer", "") : "",
                             was_refused ? page_request.entered_or("points", "") : ""});
  }
  return page;
}

}  // namespace heapgrade::web
