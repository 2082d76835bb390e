// Assigns work to each instruction in a prebuilt plugin, equal to what the source meter would charge for the
// same line of assembly. Instructions added by the assembler or linker are free, as that meter never sees
// them.
#pragma once

#include "grader/protocol/counters.h"
#include "grader/untrusted/translate/program.hpp"

namespace heapgrade::translate {

struct Weight {
  uint64_t work = 0;
  hg_work_kind kind = HG_OTHER_WORK;  // classifies the work, and does not change the total
};

std::vector<Weight> weigh(const Program& program, const SharedObject& object);

}  // namespace heapgrade::translate
