// Rewrites ("translates") a prebuilt plugin to do what source is compiled to do: count its work, or log its
// steps, which are its loads, stores, calls and branches.
//
// `SharedObject::open` reads the file, `Program` decodes its code, and `weigh` prices each instruction.
// `counted_code` then writes a copy of the code that adds to a counter in each basic block, or `logged_code`
// writes one that logs each step. `Relinker` adds the copy to the file as one new segment.
//
// The original segments stay where they are, so data and function pointers do not change, but they are no
// longer executable. A jump to an original address is looked up in a table, by the copy itself or by the
// runner's fault handler. Any instruction that could bypass the meter is replaced by a trap.
#pragma once

#include <string>

namespace heapgrade::translate {

struct Translation {
  std::string image;
  size_t uncharged_imports = 0;  // the number of library functions that now lead to a trap
};

// Both functions parse hostile bytes, so only heapgrade-translate calls them, in the sandbox. They throw
// Unmeterable if the plugin cannot be translated.
Translation translate_for_counting(std::string image);
Translation translate_for_logging(std::string image);

}  // namespace heapgrade::translate
