// A lab's adapter always describes a heap in the same form as it does the reference's. A plugin has a dump
// function of its own, written from the specification, and may differ in ways that say nothing about its
// allocator: what it calls its list, say, or where it takes the heap to end.
//
// So before a plugin's dumps are judged, they are put into the reference's form wherever they have only one
// sensible reading. Where something is missing, the trace fails with the rule that the dump breaks. The form
// is learnt from the reference's own dumps, so a lab need not declare it.
#pragma once

#include "grader/core/judge/recording.hpp"

namespace heapgrade {

// `model` is the reference's recording of the same trace. Steps before `first_own_step` are the reference's
// too. A dump in the wrong form ends `recording`, with a finding whose diagnosis is
// Diagnosis::wrong_dump_form.
void put_in_reference_form(Recording& recording, size_t first_own_step, const Recording& model,
                           const Lab& lab);

}  // namespace heapgrade
