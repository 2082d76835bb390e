// The models of the staff pages for one assignment.
#pragma once

#include "server/operations/assignments.hpp"
#include "server/operations/overview.hpp"
#include "server/operations/regrades.hpp"
#include "server/operations/status.hpp"
#include "server/web/parts/controls.hpp"
#include "server/web/parts/preview.hpp"

namespace heapgrade::web {

struct HistogramBar {
  size_t count = 0;
  double from = 0;
  size_t x = 0;
  size_t middle = 0;
  size_t y = 0;
  size_t above = 0;
  size_t height = 0;
};
HEAPGRADE_DESCRIBE(HistogramBar, count, from, x, middle, y, above, height);

struct Filter {
  std::string label;
  int64_t students = 0;
  std::string query;
  bool is_on = false;
};
HEAPGRADE_DESCRIBE(Filter, label, students, query, is_on);

struct ColumnHead {
  std::string label;
  std::string query;  // the query that sorts by this column
  std::string order;  // the value of aria-sort, if the table is sorted by this column
  bool is_number = false;
};
HEAPGRADE_DESCRIBE(ColumnHead, label, query, order, is_number);

struct DashboardPage {
  static constexpr const char* kTemplate = "dashboard";
  Head head;
  operations::AssignmentView assignment;
  operations::Overview overview;
  std::string search;
  std::vector<Option> sections;
  std::vector<HiddenField> kept;  // the query parameters that a search preserves
  std::vector<Filter> states;
  std::vector<Filter> mistakes;
  std::vector<ColumnHead> columns;
  std::string more;
  std::vector<HistogramBar> bars;
  operations::QueueView queue;
};
HEAPGRADE_DESCRIBE(DashboardPage, head, assignment, overview, search, sections, kept, states, mistakes,
                   columns, more, bars, queue);
DashboardPage dashboard_page(const PageRequest& page_request);

struct GroupsPage {
  static constexpr const char* kTemplate = "groups";
  Head head;
  operations::AssignmentView assignment;
  std::vector<operations::ExtensionView> extensions;
  std::vector<operations::TeamView> teams;
};
HEAPGRADE_DESCRIBE(GroupsPage, head, assignment, extensions, teams);
GroupsPage groups_page(const PageRequest& page_request);

struct TransferPage {
  static constexpr const char* kTemplate = "transfer";
  Head head;
  operations::AssignmentView assignment;
  std::vector<std::string> cautions;
  std::optional<operations::RegradeView> regrade;  // the latest regrade
};
HEAPGRADE_DESCRIBE(TransferPage, head, assignment, cautions, regrade);
TransferPage transfer_page(const PageRequest& page_request);

}  // namespace heapgrade::web
