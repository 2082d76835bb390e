#pragma once

#include "grader/core/judge/diff.hpp"
#include "grader/core/judge/judge.hpp"

namespace heapgrade::explain {

// Words a finding about two dumps that disagree, and leaves any other alone. It names a mistake only where
// the dumps show that mistake. `op` is null for initialisation.
void diagnose(Finding& finding, const DumpRules& rules, const Op* op);
void diagnose(Finding& finding, const Lab& lab, const Trace& trace);

// A choice that staff have ruled out is a misunderstanding, not a bug, so this adds a sentence that names
// both. It plays the trace again.
void name_pinned_choice(Finding& finding, const Judge& judge, const Trace& trace);

}  // namespace heapgrade::explain
