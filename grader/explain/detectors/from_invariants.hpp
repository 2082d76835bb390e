// From a heap that is wrong to the accesses that made it so.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"
#include "grader/explain/layout/invariants.hpp"

namespace heapgrade {

// `flaws` are those after `op`, the first operation to leave any.
Breach breach_of_invariant(const std::vector<Flaw>& flaws, const Layout& layout, const History& history,
                           size_t op);

// For a dump lab, whose judge has found the operation and named the mistake.
Breach breach_in_dump(const Finding& finding, const DumpRules& rules, const Playback& playback);

}  // namespace heapgrade
