#pragma once

#include "grader/explain/detectors/fault_search.hpp"

namespace heapgrade::explain {

// For the inquiry's first exhibit, the likeliest first. None if its failure does not recur.
std::vector<Suspect> name_suspects(const FaultSearch& search, CodeMap& code);

// Where a lab has tried one function by itself, and its message names that function.
std::vector<Suspect> named_by_lab(const Finding& finding, const Trace& trace, const Lab& lab, CodeMap& code);

// For a failure that only optimised code has: the undefined behaviour that the playback or the compiler's
// `warnings` show.
std::vector<Suspect> undefined_suspects(const FaultSearch& search, CodeMap& code, std::string_view warnings);

// Puts first a suspect that the compiler warns of, at the warning's line. A warning that only may be true
// counts if the failure `varies` from build to build.
void add_warning(std::string_view warnings, bool varies, std::vector<Suspect>& suspects);

}  // namespace heapgrade::explain
