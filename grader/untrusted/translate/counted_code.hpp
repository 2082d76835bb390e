// Writes the copy of a plugin's code that is scored. The copy adds to a work counter in each basic block.
#pragma once

#include "grader/untrusted/translate/weights.hpp"

namespace heapgrade::translate {

// Returns the content of a segment that is to be placed at `address`.
std::string counted_code(const Program& program, const std::vector<Weight>& weights, uint64_t address);

}  // namespace heapgrade::translate
