// Finds where a wrong address came from, since the function that uses it often did not compute it.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"

namespace heapgrade::explain {

// For a wrong step whose access has a wrong address, moves the blame towards the source of that address.
void trace_address(const MemoryHistory& history, const CodeMap& code, WrongStep& wrong_step);

}  // namespace heapgrade::explain
