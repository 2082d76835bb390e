// Detects failures that are a wrong answer, not a wrong store, such as refusing a request that fits or
// accepting a bad free.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"

namespace heapgrade::explain {

// If the last request got NULL although there was room, finds the earlier step that made the room unusable.
std::optional<WrongStep> room_passed_over(const AccessLog& access_log);

// Finds a read of memory that had been unmapped, or a call such as munmap that the adapter refused.
std::optional<WrongStep> misused_mapping(const AccessLog& access_log);

// If the trace failed in a bad free, blames the function that should have refused the pointer.
std::optional<WrongStep> unrefused_free(const AccessLog& access_log);

}  // namespace heapgrade::explain
