#pragma once

#include "grader/core/trace/trace.hpp"

namespace heapgrade::tools {

// Runs the user's own command, unconfined, and returns its allocations. Its stdout goes to our stderr if
// `quiet`. It must be a dynamically linked 64-bit program; the processes that it starts are not recorded.
// Throws InputError if it cannot be run or recorded.
Trace record_program(std::vector<std::string> command, bool quiet);

}  // namespace heapgrade::tools
