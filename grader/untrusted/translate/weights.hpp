// Assigns work (the weighted instruction count that stands in for time) to each instruction in a prebuilt
// plugin, equal to what a source submission is charged for the same line of assembly. Instructions added by
// the assembler or linker are free, as a source submission is never charged for them.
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
