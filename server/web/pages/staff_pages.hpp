// The models of the staff pages for the whole course.
#pragma once

#include "server/operations/disputes.hpp"
#include "server/operations/history.hpp"
#include "server/operations/overview.hpp"
#include "server/operations/status.hpp"
#include "server/web/parts/controls.hpp"
#include "server/web/parts/preview.hpp"

namespace heapgrade::web {

struct CoursePage {
  static constexpr const char* kTemplate = "course";
  Head head{"Course"};
  operations::QueueView queue;
  std::vector<Control> controls;
  std::vector<Control> rare;
};
HEAPGRADE_DESCRIBE(CoursePage, head, queue, controls, rare);
CoursePage course_page(const PageRequest& page_request);
Action set_course_action();

struct AuditPage {
  static constexpr const char* kTemplate = "audit";
  Head head{"Audit log"};
  std::vector<operations::Change> changes;
  std::string user;
  std::string assignment;
  std::string more;  // the query of the next page
};
HEAPGRADE_DESCRIBE(AuditPage, head, changes, user, assignment, more);
AuditPage audit_page(const PageRequest& page_request);
// Returns a page of the audit log, with its times rewritten in words.
operations::Page<operations::Change> audit_lines(const PageRequest& page_request,
                                                 const operations::ListAudit& request);

struct ChangePage {
  static constexpr const char* kTemplate = "change";
  Head head;
  operations::ChangeView change;
  PlanModel plan;
};
HEAPGRADE_DESCRIBE(ChangePage, head, change, plan);
ChangePage change_page(const PageRequest& page_request);

struct BookPage {
  static constexpr const char* kTemplate = "gradebook";
  Head head{"Gradebook"};
  operations::CourseBook book;
  std::string search;
  std::string section;
  std::string more;
};
HEAPGRADE_DESCRIBE(BookPage, head, book, search, section, more);
BookPage book_page(const PageRequest& page_request);

// A regrade request, with the answer that staff typed if their form has just been refused.
struct DisputeRow {
  operations::DisputeView request;
  std::string typed_answer;
  std::string typed_points;
};
HEAPGRADE_DESCRIBE(DisputeRow, request, typed_answer, typed_points);

struct DisputesPage {
  static constexpr const char* kTemplate = "disputes";
  Head head{"Regrade requests"};
  std::vector<DisputeRow> disputes;
  std::string more;
};
HEAPGRADE_DESCRIBE(DisputesPage, head, disputes, more);
DisputesPage disputes_page(const PageRequest& page_request);

// Returns the query for the next page of a list, or an empty string if there is no next page.
std::string query_for_next(const PageRequest& page_request, const std::optional<Name>& next);

}  // namespace heapgrade::web
