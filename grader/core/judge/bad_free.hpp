// Judges how an allocator responded to a deliberately invalid free.
#pragma once

#include <optional>

#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// Judges the response to a bad free: a deliberately invalid one, such as a double free. Returns a finding
// unless the allocator refused it in the way that `wanted` requires. `answer` is the runner's reply.
std::optional<Finding> judge_refusal(BadFreeRule wanted, const Op& op, uint64_t answer, bool has_printed);

}  // namespace heapgrade
