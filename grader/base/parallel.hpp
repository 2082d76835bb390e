// Runs independent jobs on several threads.
#pragma once

#include <cstddef>
#include <functional>

namespace heapgrade {

// Returns the number of processors that this process may use.
unsigned core_count();

// Calls job(0) ... job(count - 1) on up to `threads` threads, the caller's among them. After an exception no
// further job starts, and the first one is rethrown once the running jobs have ended.
void for_each_index(size_t count, unsigned threads, const std::function<void(size_t)>& job);

}  // namespace heapgrade
