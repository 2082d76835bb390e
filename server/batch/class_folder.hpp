// Builds the folder of reports and source code that staff get after grading a class.
#pragma once

#include <set>

#include "grader/core/lab/lab.hpp"
#include "grader/core/report/report.hpp"

namespace heapgrade::batch {

// Collects the files of a class's results:
//   reports/STUDENT.txt, .json   the report, as the student may see it
//   sources/STUDENT/...          the compiled code in UTF-8, a folder each, as JPlag and `moss -d` expect
//   base-code/                   the starter code, which those tools can exclude from their comparison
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
