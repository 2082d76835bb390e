#pragma once

#include <functional>
#include <optional>

#include "grader/core/trace/trace.hpp"

namespace heapgrade::explain {

// The operation at which a trace fails in the way that is being looked for, if it does.
using FailsAt = std::function<std::optional<size_t>(const Trace&)>;

// Cuts down a trace that fails at its last operation and frees by id, in place, so that if `fails_at` throws
// the best so far is kept. Every version of it fails.
void shrink(Trace& trace, const FailsAt& fails_at);

// Names blocks 0, 1, 2, ... in order of first use.
void renumber(Trace& trace);

}  // namespace heapgrade::explain
