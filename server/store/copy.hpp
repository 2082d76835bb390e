// Copies a whole database. Backup, restore and moving between SQLite and PostgreSQL all use this.
#pragma once

#include "server/store/database.hpp"

namespace heapgrade::store {

// Copies a consistent snapshot of `from`, which may be in use, to `to`. Returns the number of submissions
// copied. Throws InputError if `to` already holds a course.
int64_t copy_course(const Location& from, const Location& to);

}  // namespace heapgrade::store
