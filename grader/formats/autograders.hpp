// Reports as other autograders read them.
#pragma once

#include "grader/core/report/report.hpp"

namespace heapgrade::formats {

std::string to_gradescope(const Report& report);
std::string to_autolab(const Report& report);

}  // namespace heapgrade::formats
