// Learns an allocator's heap layout from access logs.
#pragma once

#include "grader/explain/layout/layout.hpp"

namespace heapgrade::explain {

// Returns a trace that reveals the layout. It allocates many sizes, and frees them so as to cause isolated
// holes, lists of several blocks, and merges on both sides.
Trace layout_probe();

// Returns the layout that explains the most heaps in `histories`, or nothing if none explains enough. It is
// chosen by vote, because the allocator may be broken. `histories` must include `probe`.
std::optional<Layout> learn_layout(const MemoryHistory& probe, std::span<const MemoryHistory> histories);

}  // namespace heapgrade::explain
