// Learns how an allocator links its free blocks, and where it keeps the heads of its lists.
#pragma once

#include "grader/explain/layout/samples.hpp"

namespace heapgrade::explain {

// Adds the free lists' links and heads, and any other pointers to blocks (markers), to a layout whose blocks
// are known. Only what the sample heaps show is added.
void learn_lists(Layout& layout, const std::vector<Sample>& samples, const MemoryHistory& probe,
                 std::span<const MemoryHistory> histories);

}  // namespace heapgrade::explain
