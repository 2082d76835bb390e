#pragma once

#include "grader/base/value.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {

std::string to_json(const Report& report);
Report report_from_json(std::string_view json);

// `value` is that of `report`, or of something derived from it. A pending report has no score to show.
std::string report_json(const Report& report, Value value);

}  // namespace heapgrade
