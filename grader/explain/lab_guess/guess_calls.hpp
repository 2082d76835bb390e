// Guesses which functions are an allocator's entry points, for source that matches no built-in lab.
#pragma once

#include <optional>

#include "grader/explain/lab_guess/guess_lab.hpp"
#include "grader/explain/lab_guess/source_survey.hpp"

namespace heapgrade::explain {

// Returns true if the source calls sbrk, brk or mmap.
bool uses_system_memory(const SourceSurvey& survey);

// Returns the changes that make the lab malloc-libc or malloc-static accept the surveyed functions. Returns
// nothing unless two of them look like malloc and free.
std::optional<Fit> guess_calls(const SourceSurvey& survey);

}  // namespace heapgrade::explain
