// Uses the learnt layout to detect wrong stores to tags and links in the middle of an operation.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"
#include "grader/explain/layout/layout.hpp"

namespace heapgrade::explain {

// Returns the first wrong store in operation `op`. The heap before `op` must be consistent. Trust the result
// only for an operation that is known to go wrong, since a correct one may pass through such a state.
std::optional<WrongStep> first_bad_tag_store(const Layout& layout, const MemoryHistory& history, size_t op,
                                             const CodeMap& code);

}  // namespace heapgrade::explain
