// Failures that lie in an answer, not in a store: a request that was refused, or a bad free that was not.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"

namespace heapgrade::explain {

// If the last request got NULL though there was room, the earlier step that left that room unusable.
std::optional<WrongStep> room_passed_over(const AccessLog& access_log);

// If it read memory that it had given back, or the adapter refused a call such as munmap.
std::optional<WrongStep> misused_mapping(const AccessLog& access_log);

// If the playback failed in a bad free.
std::optional<WrongStep> unrefused_free(const AccessLog& access_log);

}  // namespace heapgrade::explain
