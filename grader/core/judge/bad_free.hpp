// Judges how an allocator responded to a deliberately invalid free.
#pragma once

#include <optional>

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// Returns a finding unless the bad free was refused as `wanted` requires. `answer` is the runner's reply.
std::optional<Finding> judge_refusal(BadFreeRule wanted, const Op& op, uint64_t answer, bool has_printed);

}  // namespace heapgrade
