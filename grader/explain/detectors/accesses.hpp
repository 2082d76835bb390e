// Detects wrong steps (the first thing that a failing allocator did wrong) from the loads and stores alone,
// without knowing the heap's layout.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"

namespace heapgrade::explain {

// Finds a store outside the heap, or into a block that the program is using.
std::optional<WrongStep> stray_store(const AccessLog& access_log, size_t op, const Lab& lab);
// For a trace that runs after an earlier one, finds a read of a variable that initialisation did not reset.
std::optional<WrongStep> left_from_earlier_heap(const MemoryHistory& history, const CodeMap& code);
// Finds a load from just outside the heap.
std::optional<WrongStep> stray_load(const AccessLog& access_log, size_t op);

// Finds a "blind" load: one of heap bytes that the allocator had not written. Correct code also makes such
// loads and ignores the value, so loads from the `innocent` locations do not count.
std::optional<WrongStep> blind_load(const MemoryHistory& history, std::span<const Event> events,
                                    const std::set<uint32_t>& innocent);
// Adds to `places` each location that makes a blind load, or has undefined behaviour, in operation `op`.
void note_innocent_places(const MemoryHistory& history, size_t op, std::set<uint32_t>& places);

// Finds the first step in an operation whose behaviour C leaves undefined.
std::optional<WrongStep> undefined_step(const AccessLog& access_log, size_t op);

// Finds a crash on a NULL that the program passed in, or on the result of a refused request.
std::optional<WrongStep> untested_null(const AccessLog& access_log);
// Finds a realloc that copied too few bytes.
std::optional<WrongStep> short_copy(const AccessLog& access_log);

// Blames the place where the last operation failed. This is the fallback when no detector finds a cause.
WrongStep at_the_symptom(const MemoryHistory& history, const Finding& finding);

}  // namespace heapgrade::explain
