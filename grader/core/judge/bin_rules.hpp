// Judges an allocator with size bins by rules, instead of comparing its heap with the reference's.
#pragma once

#include "grader/core/judge/recording.hpp"

namespace heapgrade {

// Checks each step of a binned heap against the rules, starting from the submission's own previous dump.
//
// The dump holds the free blocks, as printed. A list named "48-byte bin" is the bin for that size, and
// any other is the large list. `variant` settles the choices that a handout leaves open:
//   header     8 or 16: the bytes before a payload
//   sizes      "with-header", "rounded-then-header" or "without-header": what a listed size counts
//   printed    "header" or "payload": what a listed address points to
//   available  "listed", "payload" or "whole": what the `available` counter adds up
//   fit        "first" or "next", on the large list
//   refill     "halves", or "larger" to let an empty bin cut one block from any larger one
// A trace can also limit what is checked, so that one mistake costs only one part of the score:
//   checked    "all", "none", "blocks" (all but the `available` counter), or "refill" (as "blocks", and
//              an empty bin must be refilled by halves or one size at a time)
Outcome check_bin_rules(const Trace& trace, const Recording& recording, const Settings& variant);

}  // namespace heapgrade
