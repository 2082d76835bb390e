// Who is in which group, for downloads that name only the group.
#pragma once

#include "server/sheets/people.hpp"

namespace heapgrade::sheets {

std::optional<size_t> group_column(const Sheet& sheet);

// Reads a sheet with a row for each member, such as Canvas's export of a group set or GitHub Classroom's
// roster, in which a GitHub login is a group of one. Rows about other people are passed over. Throws
// InputError.
void add_memberships(const SheetFile& file, std::vector<Person>& people);

}  // namespace heapgrade::sheets
