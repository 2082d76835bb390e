// Grades an exercise whose answer is a trace that the student writes.
#pragma once

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// Grades an answer by playing it on the reference, since such a question has many correct answers.
TraceResult judge_exercise(const PluginUnderTest& reference, const Exercise& exercise,
                           const std::optional<std::string>& answer);

}  // namespace heapgrade
