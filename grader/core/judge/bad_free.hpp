#pragma once

#include <optional>

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// Whether a bad free was refused as the lab asks. `answer` is the runner's reply.
std::optional<Finding> judge_refusal(BadFreeRule wanted, const Op& op, uint64_t answer, bool has_printed);

}  // namespace heapgrade
