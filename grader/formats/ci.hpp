// Writes a report in the formats that CI systems read: JUnit XML, GitHub annotations and Markdown.
#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::formats {

std::string to_junit(const Report& report);
std::string to_github(const Report& report);
std::string to_markdown(const Report& report);

}  // namespace heapgrade::formats
