// A plan, as a terminal shows it.
#pragma once

#include "server/course/edits/plan.hpp"

namespace heapgrade::cli {

// Its edits, the grades that it moves, and how to carry it out or undo it.
std::string plan_text(const course::PlanView& plan);

}  // namespace heapgrade::cli
