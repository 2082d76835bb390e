// Wrong steps that show in the loads and stores alone, with no layout.
#pragma once

#include "grader/explain/detectors/wrong_step.hpp"

namespace heapgrade {

// A store outside the heap, or into a block that the program is using.
std::optional<Breach> stray_store(const Playback& playback, size_t op, const Lab& lab);
// Where a trace follows an earlier one: a variable that initialisation did not reset, and that is then used.
std::optional<Breach> left_from_earlier_heap(const History& history, const CodeMap& code);
// A load from just outside the heap.
std::optional<Breach> stray_load(const Playback& playback, size_t op);

// A load of heap bytes that the allocator had not written. Sound code does this too, and then ignores what it
// read, so loads from the `innocent` places do not count.
std::optional<Breach> blind_load(const History& history, std::span<const Event> events,
                                 const std::set<uint32_t>& innocent);
// Adds the places that do so in this operation, or that take an undefined step.
void note_innocent_places(const History& history, size_t op, std::set<uint32_t>& places);

// The first of an operation's steps that C leaves undefined.
std::optional<Breach> undefined_step(const Playback& playback, size_t op);

// A crash on a NULL that the program passed, or on what a refused request returned.
std::optional<Breach> untested_null(const Playback& playback);
// A realloc that copied too little.
std::optional<Breach> short_copy(const Playback& playback);

// For a failure in the last operation that nothing else accounts for.
Breach at_the_symptom(const History& history, const Finding& finding);

}  // namespace heapgrade
