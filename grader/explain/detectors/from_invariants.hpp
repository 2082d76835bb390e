// From a heap that is wrong to the accesses that made it so.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"
#include "grader/explain/layout/invariants.hpp"

namespace heapgrade::explain {

// `flaws` are those after `op`, the first operation to leave any.
WrongStep wrong_step_of_invariant(const std::vector<InvariantViolation>& violations, const Layout& layout,
                                  const MemoryHistory& history, size_t op);

// For a dump lab, whose judge has found the operation and named the mistake.
WrongStep wrong_step_in_dump(const Finding& finding, const DumpRules& rules, const AccessLog& access_log);

}  // namespace heapgrade::explain
