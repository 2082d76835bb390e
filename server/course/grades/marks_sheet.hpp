// Reads marks from a spreadsheet with a column for each rubric item. The exported grades have the same
// columns, so staff can fill that file in and send it back.
#pragma once

#include "server/course/grades/marks.hpp"

namespace heapgrade::course {

// Returns the sheet's marks. Adds a warning or a conflict to the plan for any cell that is skipped, or that
// may be older than the mark that it replaces.
std::vector<MarkEntry> read_marks_sheet(Plan& plan, const Assignment& assignment,
                                        const sheets::SheetFile& file);

}  // namespace heapgrade::course
