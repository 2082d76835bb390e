// What a lab demands of a submission's compiled files. Each check throws BuildFailure, with what to change.
#pragma once

#include "grader/core/compile/compile.hpp"

namespace heapgrade {

bool any_defines(const std::vector<ObjectFile>& objects, const std::string& symbol);

void check_definitions(const Lab& lab, const Sources& sources, const std::vector<ObjectFile>& objects);
// Returns the bytes that are the heap's, padding included.
uint64_t check_array(const Lab& lab, const std::vector<ObjectFile>& objects, Build& build);
void check_statics(const Lab& lab, const std::vector<ObjectFile>& objects, uint64_t heap_bytes);

}  // namespace heapgrade
