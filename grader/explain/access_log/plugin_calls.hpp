// Rewrites a prebuilt plugin's log to look like a source build's, so that one search for suspects serves
// both.
//
// A source build logs the start and end of each of the student's functions. A prebuilt plugin logs only call
// instructions: its compiler may have inlined a function or replaced a call with a jump, and some calls go to
// its language's library. `rebuild_calls` works out which of the student's functions were running at each
// step, from the plugin's debugging information or else its symbols, and writes their starts and ends into
// the log.
#pragma once

#include "grader/explain/access_log/access_log.hpp"
#include "grader/explain/access_log/code_map.hpp"

namespace heapgrade::explain {

// Rewrites the logs in place. Afterwards, their code locations are ones that this function added to `code`.
void rebuild_calls(std::span<AccessLog> access_logs, CodeMap& code);

}  // namespace heapgrade::explain
