#include "server/web/pages/dashboard.hpp"

#include "server/web/pages/staff_pages.hpp"

namespace heapgrade::web {
namespace {

std::vector<HistogramBar> histogram(const operations::SummaryView& summary) {
  const size_t most = std::max<size_t>(1, std::ranges::max(summary.tenths));
  std::vector<HistogramBar> bars;
  for (const size_t count : summary.tenths) {
    const size_t i = bars.size();
    const size_t height = 120 * count / most;
    bars.push_back({.count = count,
                    .from = summary.max_points * static_cast<double>(i) / 10,
                    .x = 4 + 44 * i,
                    .middle = 24 + 44 * i,
                    .y = 140 - height,
                    .above = 135 - height,
                    .height = height});
  }
  return bars;
}

// Returns a link that toggles a filter: if the filter is already on, the link turns it off.
Filter filter_for(const PageRequest& page_request, const std::string& parameter, const std::string& value,
                  int64_t students) {
  const bool is_on = page_request.parameter(parameter) == value;
  std::string label = value;
  std::ranges::replace(label, '_', ' ');
  return {label, students, page_request.query_with({{parameter, is_on ? "" : value}, {"after", ""}}), is_on};
}

std::vector<ColumnHead> column_heads(const PageRequest& page_request) {
  const std::string sort = page_request.parameter("sort");
  std::vector<ColumnHead> heads;
  for (const auto& [key, label, is_number] :
       std::initializer_list<std::tuple<std::string, const char*, bool>>{{"user", "Login", false},
                                                                         {"name", "Name", false},
                                                                         {"section", "Section", false},
                                                                         {"submissions", "Sent", true},
                                                                         {"score", "Score", true},
                                                                         {"days_late", "Days late", true},
                                                                         {"total", "Total", true}}) {
    heads.push_back({label, page_request.query_with({{"sort", sort == key ? "-" + key : key}, {"after", ""}}),
                     sort == key         ? "ascending"
                     : sort == "-" + key ? "descending"
                                         : "",
                     is_number});
  }
  return heads;
}

}  // namespace

DashboardPage dashboard_page(const PageRequest& page_request) {
  const std::string name = page_request.variable("assignment");
  const operations::GetOverview asked{name,
                                      {page_request.parameter("search"), page_request.parameter("section")},
                                      page_request.parameter("show"),
                                      page_request.parameter("mistake"),
                                      page_request.parameter("sort"),
                                      page_request.this_page()};
  DashboardPage page{.overview = page_request.ask(operations::get_overview, asked),
                     .search = asked.who.search,
                     .sections = {{"", "All sections"}},
                     .columns = column_heads(page_request),
                     .queue = page_request.ask(operations::get_queue)};
  page.assignment = page_request.ask(operations::get_assignment, {name});
  page.head.title = "Grades: " + page.assignment.title;
  page.bars = histogram(page.overview.summary);
  page.more = query_for_next(page_request, page.overview.students.next);
  for (const std::string& section : page.overview.sections) page.sections.push_back({section, section});
  page.sections = options_with(std::move(page.sections), asked.who.section);
  for (const char* parameter : {"show", "mistake", "sort"})
    page.kept.push_back({parameter, page_request.parameter(parameter)});
  for (const operations::StateCount& state : page.overview.states) {
    if (state.students > 0 || state.name == asked.show)
      page.states.push_back(filter_for(page_request, "show", state.name, state.students));
  }
  for (const operations::MistakeView& mistake : page.overview.summary.mistakes)
    page.mistakes.push_back(
        filter_for(page_request, "mistake", mistake.name, static_cast<int64_t>(mistake.students)));
  return page;
}

GroupsPage groups_page(const PageRequest& page_request) {
  const operations::AssignmentListing all{page_request.variable("assignment"), operations::Paging::all()};
  GroupsPage page{.extensions = page_request.ask(operations::list_extensions, all).items,
                  .teams = page_request.ask(operations::list_teams, all).items};
  page.assignment = page_request.ask(operations::get_assignment, {all.assignment});
  page.head.title = "Extensions and teams: " + page.assignment.title;
  return page;
}

TransferPage transfer_page(const PageRequest& page_request) {
  const std::string name = page_request.variable("assignment");
  TransferPage page{.cautions = page_request.ask(operations::get_summary, {name}).warnings};
  page.assignment = page_request.ask(operations::get_assignment, {name});
  page.head.title = "Files and regrades: " + page.assignment.title;
  if (const auto regrades =
          page_request.ask(operations::list_regrades, {name, operations::Paging::all()}).items;
      !regrades.empty())
    page.regrade = page_request.ask(operations::get_regrade, {name, std::to_string(regrades.back().id)});
  return page;
}

}  // namespace heapgrade::web
