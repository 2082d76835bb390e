// Produces the specification that tells students what a lab asks of them.
#pragma once

#include "grader/core/lab/lab.hpp"

namespace heapgrade::kit {

// Returns the lab's spec.md, with the course's own function names and settings added.
std::string specification(const Lab& lab);

}  // namespace heapgrade::kit
