// Whether a lab's traces notice small mistakes: each is planted in the reference, and graded.
#pragma once

#include "grader/grade.hpp"
#include "grader/tools/doctor.hpp"

namespace heapgrade::tools {

// A summary, and then each mutant that keeps full marks, with the reason that the lab's harmless.toml gives
// for it. `traces` must be ones on which the reference gets full marks.
std::vector<Checkup> check_mutants(const Lab& lab, const std::vector<Trace>& traces,
                                   const Resources& resources);

}  // namespace heapgrade::tools
