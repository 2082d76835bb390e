// Wrong stores that a layout shows in the middle of an operation, before it has ended or crashed.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"
#include "grader/explain/layout/layout.hpp"

namespace heapgrade::explain {

// The first of them. The heap before `op` must be sound. It is asked only of an operation that is known to go
// wrong, since a sound one may pass through such a state.
std::optional<WrongStep> first_bad_tag_store(const Layout& layout, const MemoryHistory& history, size_t op,
                                             const CodeMap& code);

}  // namespace heapgrade::explain
