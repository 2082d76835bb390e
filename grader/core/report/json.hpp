// Converts a report to JSON and back.
#pragma once

#include "grader/base/value.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade {

std::string to_json(const Report& report);
Report report_from_json(std::string_view json);

// Returns `value` as JSON, without the score if `report` is still pending. `value` must have been made from
// `report`, or from a struct derived from it.
std::string report_json(const Report& report, Value value);

}  // namespace heapgrade
