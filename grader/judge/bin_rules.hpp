#pragma once

#include "grader/judge/recording.hpp"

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
Outcome check_bin_rules(const Trace& trace, const Recording& recording, const Settings& way);

}  // namespace heapgrade
