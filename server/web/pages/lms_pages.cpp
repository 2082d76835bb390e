#include "server/web/pages/lms_pages.hpp"

#include "server/web/pages/staff_pages.hpp"

namespace heapgrade::web {

LmsPage lms_page(const PageRequest& visit) {
  LmsPage page{.connections = visit.ask(operations::list_lms_courses, {operations::Paging::all()}).items,
               .tool = visit.ask(operations::get_tool)};
  if (visit.caller.user.is_admin)
    page.platforms = visit.ask(operations::list_platforms, {operations::Paging::all()}).items;
  return page;
}

PassbackPage passback_page(const PageRequest& visit) {
  const std::string name = visit.variable("assignment");
  std::vector<operations::PassbackView> all =
      visit.ask(operations::list_passbacks, {name, operations::Paging::all()}).items;
  PassbackPage page{.assignment = visit.ask(operations::get_assignment, {name})};
  page.head.title = "Grades in the LMS: " + page.assignment.title;
  std::map<lms::PassbackState, int64_t> counts;
  for (const operations::PassbackView& each : all) ++counts[each.state];
  for (const auto& [state, students] : counts) page.states.push_back({std::string(name_of(state)), students});
  operations::Page<operations::PassbackView> shown =
      operations::page_at_offset(std::move(all), visit.this_page());
  page.students = std::move(shown.items);
  page.more = query_for_next(visit, shown.next);
  return page;
}

}  // namespace heapgrade::web
