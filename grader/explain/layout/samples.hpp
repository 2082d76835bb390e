// The sample heaps from which a layout is learnt, and the votes that are taken over them.
#pragma once

#include <functional>
#include "grader/explain/layout/layout.hpp"

namespace heapgrade::explain {

// A heap whose blocks tile: they follow one another without gaps, and include every live payload.
struct Sample {
  const MemoryHistory* history = nullptr;
  size_t op = 0;
  HeapPicture picture;

  HeapReader reader(const Layout& layout) const { return {layout, *history, op}; }
  const LoggedOp& played() const { return history->access_log().ops[op]; }
};

struct Vote {
  size_t yes = 0;
  size_t all = 0;

  void add(bool agrees) {
    yes += agrees ? 1 : 0;
    ++all;
  }
  bool carries(size_t least, double share) const {
    return yes >= least && static_cast<double>(yes) >= share * static_cast<double>(all);
  }
};

}  // namespace heapgrade::explain
