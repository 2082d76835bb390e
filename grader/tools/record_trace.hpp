// Records a real program's allocations as a trace.
#pragma once

#include "grader/core/trace/trace.hpp"

namespace heapgrade::tools {

// Runs the user's own command, unconfined, and returns its allocations. With `quiet`, the command's stdout
// goes to our stderr. The command must be a dynamically linked 64-bit program, and its child processes are
// not recorded. Throws InputError if it cannot be run or recorded.
Trace record_program(std::vector<std::string> command, bool quiet);

}  // namespace heapgrade::tools
