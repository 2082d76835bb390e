// Checks a submission's object files against the lab's rules. Each check throws a BuildFailure that says what
// to change.
#pragma once

#include "grader/core/compile/compile.hpp"

namespace heapgrade {

bool any_defines(const std::vector<ObjectFile>& objects, const std::string& symbol);

void check_definitions(const Lab& lab, const Sources& sources, const std::vector<ObjectFile>& objects);
// Checks the array that serves as the heap, and returns its size including padding.
uint64_t check_array(const Lab& lab, const std::vector<ObjectFile>& objects, Build& build);
void check_statics(const Lab& lab, const std::vector<ObjectFile>& objects, uint64_t heap_bytes);

}  // namespace heapgrade
