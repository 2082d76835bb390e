// Gives a prebuilt plugin what source gets from its compiler: the work meter, or a log of its steps.
//
// The plugin gains one segment, which holds a copy of its code with an addition to a counter in each basic
// block. Its own segments stay where they are, so its data and its pointers to functions do not change, but
// none of them can be run any more. A jump to an original address is looked up in a table, by the copy itself
// or by the runner's handler for the fault. Whatever could get past the meter is replaced by a trap.
#pragma once

#include <string>

namespace heapgrade::translate {

struct Translation {
  std::string image;
  size_t uncharged_imports = 0;  // the library functions that now lead to a trap
};

// These read hostile bytes, so only heapgrade-translate calls them, in the sandbox. They throw Unmeterable.
Translation translate_for_counting(std::string image);
Translation translate_for_logging(std::string image);

}  // namespace heapgrade::translate
