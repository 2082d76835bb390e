#pragma once

#include <optional>

#include "grader/explain/lab_guess/guess_lab.hpp"
#include "grader/explain/lab_guess/source_survey.hpp"

namespace heapgrade::explain {

// Whether it calls sbrk, brk or mmap.
bool uses_system_memory(const SourceSurvey& survey);

// The changes that make malloc-libc or malloc-static take these functions, if two of them look like malloc
// and free.
std::optional<Fit> guess_calls(const SourceSurvey& survey);

}  // namespace heapgrade::explain
