// Turns the first wrong step of a failing trace into a short list of suspect functions and lines.
//
// `name_suspects` counts branches in failing and correct operations (`BranchSuspicion`), combines those
// counts with the wrong step's blame hints and the function roles (`rank_functions`), and words at most three
// suspects (`SuspectWording`). `add_warning` can then promote a suspect that the compiler warns about.
// `named_by_lab` and `undefined_suspects` cover failures that the access log does not explain.
#pragma once

#include "grader/explain/detectors/fault_search.hpp"

namespace heapgrade::explain {

// Returns the suspects for the search's first sample trace, most likely first. Returns none if its failure
// does not recur in the build that logs accesses.
std::vector<Suspect> name_suspects(const FaultSearch& search, CodeMap& code);

// Returns the function that the finding's message names, for a lab that tests one function by itself.
std::vector<Suspect> named_by_lab(const Finding& finding, const Trace& trace, const Lab& lab, CodeMap& code);

// Explains a failure that occurs only in optimised code, by the undefined behaviour that the access log or
// the compiler's `warnings` show.
std::vector<Suspect> undefined_suspects(const FaultSearch& search, CodeMap& code, std::string_view warnings);

// Moves a suspect that the compiler warns about to the front, and points it at the warning's line. An
// uncertain warning counts only if the failure `varies` from build to build.
void add_warning(std::string_view warnings, bool varies, std::vector<Suspect>& suspects);

}  // namespace heapgrade::explain
