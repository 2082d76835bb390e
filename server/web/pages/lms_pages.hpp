// The models of the pages about LMS connections and campus sign-in.
#pragma once

#include "server/operations/assignments.hpp"
#include "server/operations/lms.hpp"
#include "server/operations/overview.hpp"
#include "server/web/parts/frame.hpp"
#include "server/web/parts/page_request.hpp"

namespace heapgrade::web {

struct LmsPage {
  static constexpr const char* kTemplate = "lms";
  Head head{"LMS"};
  std::vector<operations::LmsCourseView> connections;
  operations::ToolView tool;
  std::vector<operations::PlatformView> platforms;  // shown only to an administrator
};
HEAPGRADE_DESCRIBE(LmsPage, head, connections, tool, platforms);
LmsPage lms_page(const PageRequest& page_request);

struct PassbackPage {
  static constexpr const char* kTemplate = "passback";
  Head head;
  operations::AssignmentView assignment;
  std::vector<operations::StateCount> states;
  std::vector<operations::PassbackView> students;
  std::string more;
};
HEAPGRADE_DESCRIBE(PassbackPage, head, assignment, states, students, more);
PassbackPage passback_page(const PageRequest& page_request);

}  // namespace heapgrade::web
