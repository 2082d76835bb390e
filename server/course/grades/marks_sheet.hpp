#pragma once

// Marks from a spreadsheet. It has a column for each item, as the exported grades have, so that file can be
// filled in and sent back.

#include "server/course/grades/marks.hpp"

namespace heapgrade::course {

// Tells the plan of any cell that it passes over, or that may be older than the mark that it replaces.
std::vector<MarkEntry> read_marks_sheet(Plan& plan, const Assignment& assignment,
                                        const sheets::SheetFile& file);

}  // namespace heapgrade::course
