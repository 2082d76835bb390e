#pragma once

#include "grader/core/judge/recording.hpp"

namespace heapgrade {

// Checks each step of a binned heap against the rules, starting from the submission's own previous dump.
//
// The dump holds the free blocks, as printed. A list named "48-byte bin" is the bin for that size, and
// any other is the large list. `way` is one reading of what a handout leaves open:
//   header     8 or 16: the bytes before a payload
//   sizes      "with-header", "rounded-then-header" or "without-header": what a listed size counts
//   printed    "header" or "payload": what a listed address points to
//   available  "listed", "payload" or "whole": what the `available` counter adds up
//   fit        "first" or "next", on the large list
//   refill     "halves", or "larger" to let an empty bin cut one block from any larger one
// A trace can also say what it is about, so that one mistake costs one part:
//   checked    "all"; "blocks", which leaves out the `available` counter; "refill", which is "blocks" and
//   that
//              an empty bin is refilled by halves or a size at a time; or "none"
Outcome check_bin_rules(const Trace& trace, const Recording& recording, const Settings& variant);

}  // namespace heapgrade
