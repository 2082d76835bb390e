// Reads who is in which group, so that work from a download that names only the group can reach its members.
#pragma once

#include "server/sheets/people.hpp"

namespace heapgrade::sheets {

std::optional<size_t> group_column(const Sheet& sheet);

// Adds to each person's `groups` from a sheet with one row for each member. Examples are Canvas's export of a
// group set, and GitHub Classroom's roster, in which a GitHub login counts as a group of one. Rows that match
// nobody in `people` are ignored. Throws InputError if the sheet cannot be read.
void add_memberships(const SheetFile& file, std::vector<Person>& people);

}  // namespace heapgrade::sheets
