// The work meter. Work is the number of instructions that a submission's own code executes, with slow kinds
// weighted more, plus a charge for its library calls.
//
// `instrument` parses the compiler's output with read_assembly, splits it into basic blocks, prices each
// block with the table in charges.hpp, and inserts an addition to a counter in each. Because the meter edits
// assembly, no attribute or pragma can switch it off. Code that could evade the count throws Unmeterable.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace heapgrade {

// Names a range of source lines whose work gets its own counters.
struct LineRange {
  std::string file;
  size_t first = 0;
  size_t last = 0;
};

// Returns `assembly` with instructions added to count its work, or throws Unmeterable. `apart` lists up to
// HG_LOOPS_APART ranges of source lines that get their own counters. They do not change the total.
std::string instrument(std::string_view assembly, int bits, std::span<const LineRange> apart = {});

}  // namespace heapgrade
