// Wrong steps that show in the loads and stores alone, with no layout.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"

namespace heapgrade::explain {

// A store outside the heap, or into a block that the program is using.
std::optional<WrongStep> stray_store(const AccessLog& access_log, size_t op, const Lab& lab);
// Where a trace follows an earlier one: a variable that initialisation did not reset, and that is then used.
std::optional<WrongStep> left_from_earlier_heap(const MemoryHistory& history, const CodeMap& code);
// A load from just outside the heap.
std::optional<WrongStep> stray_load(const AccessLog& access_log, size_t op);

// A load of heap bytes that the allocator had not written. Sound code does this too, and then ignores what it
// read, so loads from the `innocent` places do not count.
std::optional<WrongStep> blind_load(const MemoryHistory& history, std::span<const Event> events,
                                    const std::set<uint32_t>& innocent);
// Adds the places that do so in this operation, or that take an undefined step.
void note_innocent_places(const MemoryHistory& history, size_t op, std::set<uint32_t>& places);

// The first of an operation's steps that C leaves undefined.
std::optional<WrongStep> undefined_step(const AccessLog& access_log, size_t op);

// A crash on a NULL that the program passed, or on what a refused request returned.
std::optional<WrongStep> untested_null(const AccessLog& access_log);
// A realloc that copied too little.
std::optional<WrongStep> short_copy(const AccessLog& access_log);

// For a failure in the last operation that nothing else accounts for.
WrongStep at_the_symptom(const MemoryHistory& history, const Finding& finding);

}  // namespace heapgrade::explain
