// The function that uses a wrong address is often not the one that made it.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"

namespace heapgrade::explain {

// For a breach whose deed has a wrong address: moves the blame towards where that came from.
void trace_address(const MemoryHistory& history, const CodeMap& code, WrongStep& wrong_step);

}  // namespace heapgrade::explain
