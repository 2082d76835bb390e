// Gives a prebuilt plugin the work meter that source gets from its compiler.
//
// The plugin gains one segment, which holds a copy of its code with an addition to a counter in each basic
// block. Its own segments stay where they are, so its data and its pointers to functions do not change, but
// none of them can be run any more. A jump to an original address is looked up in a table, by the copy itself
// or by the runner's handler for the fault. Whatever could get past the meter is replaced by a trap.
#pragma once

#include <string>
#include <vector>

namespace heapgrade {

struct Translation {
  std::string image;
  std::vector<std::string> uncharged;  // the library functions that now lead to a trap
  size_t own_exports = 0;              // the symbols that it both exports and uses
};

// Reads hostile bytes, so only heapgrade-translate calls it, in the sandbox. Throws Unmeterable.
Translation translate(std::string image);

}  // namespace heapgrade
