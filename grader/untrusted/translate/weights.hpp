// The work of each instruction in a prebuilt plugin. It is what the source meter would charge for the same
// line of assembly. What the assembler and the linker added, which that meter never sees, is free.
#pragma once

#include "grader/protocol/counters.h"
#include "grader/untrusted/translate/program.hpp"

namespace heapgrade::translate {

struct Weight {
  uint64_t work = 0;
  hg_work_kind kind = HG_OTHER_WORK;  // which changes no total
};

std::vector<Weight> weigh(const Program& program, const SharedObject& object);

}  // namespace heapgrade::translate
