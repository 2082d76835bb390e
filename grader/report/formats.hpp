#pragma once

#include "grader/report/report.hpp"

namespace heapgrade {

// Each of these shows whatever it is given: redact a report first if a student will see it.
std::string to_junit(const Report& report);
std::string to_github(const Report& report);
std::string to_markdown(const Report& report);
std::string to_gradescope(const Report& report);
std::string to_autolab(const Report& report);

struct ReportFormat {
  std::string_view name;
  std::string_view content_type;
  std::string (*write)(const Report&);
};

// Throws InputError if there is none of that name.
const ReportFormat& report_format(std::string_view name);
std::vector<std::string> report_format_names();

// One trace's result in a few lines of plain text.
std::string describe(const TraceResult& trace);

}  // namespace heapgrade
