// Names the mistake behind a difference between the student's heap dump and the reference's.
//
// `diagnose` compares the blocks, then the tags, the lists and the counters, and reports the first mistake
// that it recognises, so a cause is named before its effects. `name_pinned_choice` adds a note if the student
// used a policy that staff have ruled out. The rest of this folder shortens failures: `find_minimal_traces`
// (minimal.hpp) picks one failure of each kind, and `shrink` (shrink.hpp) removes operations for as long as
// the trace still fails in the same way.
#pragma once

#include "grader/core/judge/diff.hpp"
#include "grader/core/judge/judge.hpp"

namespace heapgrade::explain {

// Rewords a finding about two dumps that disagree, and leaves any other finding unchanged. A mistake is named
// only if the dumps show it. `op` is null for initialisation.
void diagnose(Finding& finding, const DumpRules& rules, const Op* op);
void diagnose(Finding& finding, const Lab& lab, const Trace& trace);

// Adds a sentence to the finding if the student's choice is right for a setting that staff have ruled out,
// which is a misunderstanding and not a bug. The sentence names both settings. The trace is played again.
void name_pinned_choice(Finding& finding, const Judge& judge, const Trace& trace);

}  // namespace heapgrade::explain
