// The `doctor` subcommand, which tests this machine's sandbox and compilers.
#pragma once

#include "grader/tools/doctor.hpp"

namespace heapgrade::cli {

int run_doctor();
// Prints each checkup with its remedy. Returns true if none failed.
bool print_checkups(const std::vector<tools::Checkup>& checkups);

}  // namespace heapgrade::cli
