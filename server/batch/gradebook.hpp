#pragma once

#include "server/sheets/people.hpp"

namespace heapgrade::batch {

struct Score {
  std::string student;  // how to name them in a remark
  sheets::Person person;
  double points = 0;
  double max_points = 0;
};

struct FilledGradebook {
  std::string csv;
  std::string column;
  size_t filled = 0;
  std::vector<std::string> remarks;  // each score that has no place, and any scaling
};

// What staff may have to add, where a gradebook does not say it.
struct GradebookHints {
  std::string points;                       // what the column is out of
  std::optional<sheets::SheetFile> groups;  // a row for each member of each group
};

// Fills one column of an LMS's gradebook, or of any sheet that names students, and keeps every other cell.
// `column` is all or part of its heading; it may be empty if only one can be meant. Scores are scaled to the
// column's points, and a group's goes to each member. Throws InputError, also if an LMS's column has points
// that cannot be read.
FilledGradebook fill_gradebook(const sheets::SheetFile& file, const std::string& column,
                               const std::vector<Score>& scores, const GradebookHints& hints = {});

}  // namespace heapgrade::batch
