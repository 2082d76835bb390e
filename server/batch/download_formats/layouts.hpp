// Lists the download layouts that can be recognised. A layout is the way in which one LMS names its files.
#pragma once

#include <span>

#include "grader/core/lab/lab.hpp"
#include "server/sheets/people.hpp"

namespace heapgrade::batch {

// The suffix of the folder that GitHub Classroom clones into.
constexpr std::string_view kClassroomSuffix = "-submissions";
// The name of Gradescope's metadata file. The file holds every attempt's results, so it may be far larger
// than a submission.
constexpr std::string_view kGradescopeMetadata = "submission_metadata.yml";

// What a layout can tell about one file of a download.
struct FilePlacement {
  std::string student;
  std::vector<sheets::Person> people;
  std::string file;        // the file's name within the submission
  bool is_record = false;  // the file is the LMS's own record, not the student's work
  bool late = false;
  std::string attempt;  // a sort key; only a student's greatest attempt is graded
  int64_t version = 0;  // of files with the same name, the greatest version is graded
  std::string refusal;  // why the file cannot be graded, although its student is known
  std::string sent_at;  // in the format of HandIn::sent_at
};

struct DownloadLayout {
  std::string_view name;
  // Returns a placement for each path that follows this layout.
  std::map<std::string, FilePlacement> (*place)(const FileSet& files, const SubmissionRules& rules);
};

// Returns the layouts in the order in which to try them. The last is the fallback for any download, and
// expects a folder, an archive or a source file for each student.
std::span<const DownloadLayout> layouts();

}  // namespace heapgrade::batch
