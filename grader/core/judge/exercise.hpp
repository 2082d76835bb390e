#pragma once

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// Marks an answer by playing it on the reference, since a question like this has many right answers.
TraceResult judge_exercise(const PluginUnderTest& reference, const Exercise& exercise,
                           const std::optional<std::string>& answer);

}  // namespace heapgrade
