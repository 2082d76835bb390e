// Writes a report in the formats that Gradescope and Autolab read.
#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::formats {

std::string to_gradescope(const Report& report);
std::string to_autolab(const Report& report);

}  // namespace heapgrade::formats
