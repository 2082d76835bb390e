// The work meter. Work is the number of instructions that a submission's own code executes, the slow kinds
// weighted, plus a charge for the library calls that it makes. It is counted by adding to a counter in every
// basic block of the compiler's output, which no attribute or pragma can switch off.
#pragma once

#include <string>
#include <string_view>

namespace heapgrade {

// Throws Unmeterable.
std::string instrument(std::string_view assembly, int bits);

}  // namespace heapgrade
