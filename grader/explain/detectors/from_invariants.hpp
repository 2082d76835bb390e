// Traces an inconsistent heap back to the accesses that made it so.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"
#include "grader/explain/layout/invariants.hpp"

namespace heapgrade::explain {

// `op` is the first operation to violate an invariant, and `violations` are the ones found after it.
WrongStep wrong_step_of_invariant(const std::vector<InvariantViolation>& violations, const Layout& layout,
                                  const MemoryHistory& history, size_t op);

// Builds the wrong step for a dump lab, where `finding` already gives the operation and names the mistake.
WrongStep wrong_step_in_dump(const Finding& finding, const DumpRules& rules, const AccessLog& access_log);

}  // namespace heapgrade::explain
