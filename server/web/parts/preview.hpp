// The page that shows a plan for confirmation before it is carried out.
#pragma once

#include "server/web/parts/frame.hpp"
#include "server/web/parts/page_request.hpp"

namespace heapgrade::web {

struct HiddenField {
  std::string name;
  std::string value;
};
HEAPGRADE_DESCRIBE(HiddenField, name, value);

struct PreviewPage {
  static constexpr const char* kTemplate = "preview";
  Head head{"Check before it is done"};
  PlanModel plan;
  std::vector<std::string> warnings;
  std::vector<HiddenField> fields;  // the form's fields, to be sent again on confirmation
};
HEAPGRADE_DESCRIBE(PreviewPage, head, plan, warnings, fields);

PlanModel plan_model(const course::PlanView& plan, const course::Calendar& calendar, size_t most_rows = 1000);
// Rewrites the ISO 8601 times in `text` for people to read. The audit log and the API embed such times in
// their text.
std::string with_times_in_words(const std::string& text, const course::Calendar& calendar);

}  // namespace heapgrade::web
