// Formats the plan of a change for the terminal.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::cli {

// Returns the plan's edits, its conflicts and the grades that it moves. For a dry run, the text also says how
// to carry the plan out.
std::string plan_text(const course::PlanView& plan);

}  // namespace heapgrade::cli
