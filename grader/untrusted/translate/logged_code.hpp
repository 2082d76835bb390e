// Writes the copy of a plugin's code that is used to explain a failure. Before each load, store and call, and
// at the start of each basic block, the copy calls the hook in the runner's step_hook.c, which logs the step.
#pragma once

#include "grader/untrusted/translate/program.hpp"

namespace heapgrade::translate {

// Returns the content of a segment that is to be placed at `address`.
std::string logged_code(const Program& program, uint64_t address);

}  // namespace heapgrade::translate
