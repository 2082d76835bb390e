#pragma once

#include "grader/explain/layout/layout.hpp"

namespace heapgrade::explain {

// Requests of many sizes, freed so as to leave lone holes, lists of several, and merges on either side.
Trace layout_probe();

// The layout that explains the most heaps of these playbacks, by a vote, since the allocator may be broken.
// Nothing if none explains enough. `probe` is among them.
std::optional<Layout> learn_layout(const MemoryHistory& probe, std::span<const MemoryHistory> histories);

}  // namespace heapgrade::explain
