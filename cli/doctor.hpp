#pragma once

#include "grader/tools/doctor.hpp"

namespace heapgrade::cli {

int run_doctor();
// Returns whether none of them failed.
bool print_checkups(const std::vector<tools::Checkup>& checkups);

}  // namespace heapgrade::cli
