// Lists the formats in which a report can be written.
//
// A caller looks up a format by name with `report_format`, and passes a `Report` to its `write` function. The
// writers in this folder are in text.hpp (for a terminal), ci.hpp and autograders.hpp; the last two reuse the
// text from `to_text`. No writer redacts anything: each shows whatever the report holds.
#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::formats {

// One output format. Redact a report before writing it if a student will see the result.
struct ReportFormat {
  std::string_view name;
  std::string_view content_type;
  std::string (*write)(const Report&);
};

// Returns the format called `name`. Throws InputError if there is none.
const ReportFormat& report_format(std::string_view name);
std::vector<std::string> report_format_names();

}  // namespace heapgrade::formats
