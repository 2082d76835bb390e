// Makes a prebuilt plugin's log look like that of source, so that one search for suspects serves both.
//
// The log of source tells when each of the student's functions starts and ends. A plugin's log tells only of
// call instructions. Its compiler may have inlined a function, or jumped to it in place of a call, and some
// calls are of its language's library. So this works out which of the student's own functions were running at
// each step, from the plugin's debugging information or else its symbols, and writes their starts and ends
// into the log.
#pragma once

#include "grader/explain/access_log/access_log.hpp"
#include "grader/explain/access_log/code_map.hpp"

namespace heapgrade::explain {

// Afterwards, the playbacks' places in the code are those that this has added to `code`.
void rebuild_calls(std::span<AccessLog> access_logs, CodeMap& code);

}  // namespace heapgrade::explain
