#pragma once

#include <set>

#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade::batch {

// What staff take away from a class's results:
//   reports/STUDENT.txt, .json   as the student may see them
//   sources/STUDENT/...          what was compiled, in UTF-8: a folder each, as JPlag and `moss -d` want
//   base-code/                   the starter, which those tools can leave out of the comparison
class ClassFolder {
 public:
  explicit ClassFolder(const Lab& lab);

  void add(const std::string& student, const Report& report, const FileSet& upload);
  FileSet take() { return std::move(files_); }

 private:
  std::string unique_name(const std::string& student);

  const Lab& lab_;
  FileSet files_;
  std::set<std::string> taken_;
};

}  // namespace heapgrade::batch
