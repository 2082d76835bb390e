// Normalises the dumps of a plugin that has its own dump function.
//
// A lab's adapter describes every heap in the same form as the reference's. A plugin's own dump function is
// written from the specification, and may differ in ways that say nothing about its allocator, such as the
// name of its list or where it takes the heap to end. So its dumps are converted to the reference's form
// wherever they have only one sensible reading. If something is missing, the trace fails with the rule that
// the dump breaks. The form is learnt from the reference's dumps, so a lab need not declare it.
#pragma once

#include "grader/core/judge/recording.hpp"

namespace heapgrade {

// Converts the dumps in `recording` to the form of those in `model`, the reference's recording of the same
// trace. Dumps before index `first_own_step` came from the reference, and are skipped. A dump that cannot be
// converted ends `recording`, with the diagnosis Diagnosis::wrong_dump_form.
void put_in_reference_form(Recording& recording, size_t first_own_step, const Recording& model,
                           const Lab& lab);

}  // namespace heapgrade
