#include "server/web/pages/lms_pages.hpp"

#include "server/web/pages/staff_pages.hpp"

namespace heapgrade::web {

LmsPage lms_page(const PageRequest& page_request) {
  LmsPage page{
      .connections = page_request.ask(operations::list_lms_courses, {operations::Paging::all()}).items,
      .tool = page_request.ask(operations::get_tool)};
  if (page_request.caller.user.is_admin)
    page.platforms = page_request.ask(operations::list_platforms, {operations::Paging::all()}).items;
  return page;
}

PassbackPage passback_page(const PageRequest& page_request) {
  const std::string name = page_request.variable("assignment");
  std::vector<operations::PassbackView> all =
      page_request.ask(operations::list_passbacks, {name, operations::Paging::all()}).items;
  PassbackPage page{.assignment = page_request.ask(operations::get_assignment, {name})};
  page.head.title = "Grades in the LMS: " + page.assignment.title;
  std::map<lms::PassbackState, int64_t> counts;
  for (const operations::PassbackView& each : all) ++counts[each.state];
  for (const auto& [state, students] : counts) page.states.push_back({std::string(name_of(state)), students});
  operations::Page<operations::PassbackView> shown =
      operations::page_at_offset(std::move(all), page_request.this_page());
  page.students = std::move(shown.items);
  page.more = query_for_next(page_request, shown.next);
  return page;
}

}  // namespace heapgrade::web
