#pragma once

#include "server/store/database.hpp"

namespace heapgrade::store {

// Copies a course as it is at one moment, while it may be in use, to a place that holds none. Returns the
// number of submissions. This is backup, restore, and the move between databases.
int64_t copy_course(const Location& from, const Location& to);

}  // namespace heapgrade::store
