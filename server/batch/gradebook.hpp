// Enters a class's scores in a gradebook that was exported from an LMS, so that staff can import it again.
#pragma once

#include "server/sheets/people.hpp"

namespace heapgrade::batch {

struct Score {
  std::string student;  // the name to use for the student in remarks
  sheets::Person person;
  double points = 0;
  double max_points = 0;
};

struct FilledGradebook {
  std::string csv;
  std::string column;
  size_t filled = 0;
  std::vector<std::string> remarks;  // notes on scores that were not entered, scaling and replaced grades
};

// Details that staff may have to supply because the gradebook lacks them.
struct GradebookHints {
  std::string points;                       // the column's maximum points
  std::optional<sheets::SheetFile> groups;  // a sheet with a row for each member of each group
};

// Fills one column of an LMS's gradebook, or of any sheet that names students, and keeps every other cell.
// `column` is all or part of the heading, and may be empty if there is only one candidate. Scores are scaled
// to the column's maximum, and a group's score goes to each member. Throws InputError if the sheet, the
// choice of column or an LMS column's maximum is unclear.
FilledGradebook fill_gradebook(const sheets::SheetFile& file, const std::string& column,
                               const std::vector<Score>& scores, const GradebookHints& hints = {});

}  // namespace heapgrade::batch
