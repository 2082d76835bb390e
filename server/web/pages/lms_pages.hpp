// What the pages on LMSs and campus sign-in show.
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
  std::vector<api::LmsCourseView> connections;
  api::ToolView tool;
  std::vector<api::PlatformView> platforms;  // for an administrator
};
HEAPGRADE_DESCRIBE(LmsPage, head, connections, tool, platforms);
LmsPage lms_page(const PageRequest& visit);

struct PassbackPage {
  static constexpr const char* kTemplate = "passback";
  Head head;
  api::AssignmentView assignment;
  std::vector<api::StateCount> states;
  std::vector<api::PassbackView> students;
  std::string more;
};
HEAPGRADE_DESCRIBE(PassbackPage, head, assignment, states, students, more);
PassbackPage passback_page(const PageRequest& visit);

}  // namespace heapgrade::web
