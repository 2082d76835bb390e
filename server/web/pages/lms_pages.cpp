#include "server/web/pages/lms_pages.hpp"

#include "server/web/pages/staff_pages.hpp"

namespace heapgrade::web {

LmsPage lms_page(const PageRequest& visit) {
  LmsPage page{.connections = visit.ask(api::list_lms_courses, {api::Paging::all()}).items,
               .tool = visit.ask(api::get_tool)};
  if (visit.caller.user.is_admin) page.platforms = visit.ask(api::list_platforms, {api::Paging::all()}).items;
  return page;
}

PassbackPage passback_page(const PageRequest& visit) {
  const std::string name = visit.variable("assignment");
  std::vector<api::PassbackView> all = visit.ask(api::list_passbacks, {name, api::Paging::all()}).items;
  PassbackPage page{.assignment = visit.ask(api::get_assignment, {name})};
  page.head.title = "Grades in the LMS: " + page.assignment.title;
  std::map<PassbackState, int64_t> counts;
  for (const api::PassbackView& each : all) ++counts[each.state];
  for (const auto& [state, students] : counts) page.states.push_back({std::string(name_of(state)), students});
  api::Page<api::PassbackView> shown = api::page_at_offset(std::move(all), visit.this_page());
  page.students = std::move(shown.items);
  page.more = query_for_next(visit, shown.next);
  return page;
}

}  // namespace heapgrade::web
