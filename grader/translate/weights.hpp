#pragma once

#include "grader/translate/program.hpp"

namespace heapgrade {

// The work of each of a program's instructions: what the source meter would charge for the same line of
// assembly. What the assembler and linker added, which that meter never sees, is free.
std::vector<uint64_t> weigh(const Program& program, const SharedObject& object);

}  // namespace heapgrade
