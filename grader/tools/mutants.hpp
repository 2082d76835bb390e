// Tests whether a lab's traces catch small mistakes, by planting each one in the reference and grading it.
#pragma once

#include "grader/grade.hpp"
#include "grader/tools/doctor.hpp"

namespace heapgrade::tools {

// Returns a checkup for each mutant that keeps full marks, with any reason that the lab's harmless.toml gives
// for it, and then a summary. The reference must get full marks on `traces`.
std::vector<Checkup> check_mutants(const Lab& lab, const std::vector<Trace>& traces,
                                   const Resources& resources);

}  // namespace heapgrade::tools
