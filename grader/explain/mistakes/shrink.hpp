// Shrinks a failing trace by removing operations for as long as it still fails.
#pragma once

#include <functional>
#include <optional>

#include "grader/core/trace/trace.hpp"

namespace heapgrade::explain {

// Returns the operation at which a trace fails in the way being sought, or nothing if it does not.
using FailsAt = std::function<std::optional<size_t>(const Trace&)>;

// Shrinks a trace that fails at its last operation and that frees blocks by id. The trace is changed in place
// and every version of it fails, so the best result so far survives if `fails_at` throws.
void shrink(Trace& trace, const FailsAt& fails_at);

// Renumbers the blocks 0, 1, 2, ... in order of first use.
void renumber(Trace& trace);

}  // namespace heapgrade::explain
