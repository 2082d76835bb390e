// The work meter. Work is the number of instructions that a submission's own code executes, the slow kinds
// weighted, plus a charge for the library calls that it makes. It is counted by adding to a counter in every
// basic block of the compiler's output, which no attribute or pragma can switch off.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace heapgrade {

// Source lines whose work gets counters of its own.
struct LineRange {
  std::string file;
  size_t first = 0;
  size_t last = 0;
};

// Throws Unmeterable. There may be up to HG_LOOPS_APART ranges, which change no total.
std::string instrument(std::string_view assembly, int bits, std::span<const LineRange> apart = {});

}  // namespace heapgrade
