#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::formats {

// Each shows whatever it is given: redact a report first if a student will see it.
struct ReportFormat {
  std::string_view name;
  std::string_view content_type;
  std::string (*write)(const Report&);
};

// Throws InputError if there is none of that name.
const ReportFormat& report_format(std::string_view name);
std::vector<std::string> report_format_names();

}  // namespace heapgrade::formats
