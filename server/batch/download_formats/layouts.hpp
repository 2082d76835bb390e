// How each LMS names the files of a download.
#pragma once

#include <span>

#include "grader/core/lab/lab.hpp"
#include "server/sheets/people.hpp"

namespace heapgrade::batch {

// Ends the name of the folder that GitHub Classroom clones into.
constexpr std::string_view kClassroomSuffix = "-submissions";
// This file holds every attempt's results, so it may be far larger than a submission.
constexpr std::string_view kGradescopeMetadata = "submission_metadata.yml";

// What a path says of its file.
struct FilePlacement {
  std::string student;
  std::vector<sheets::Person> people;
  std::string file;        // its name within the submission
  bool is_record = false;  // the LMS's own, and not the student's work
  bool late = false;
  std::string attempt;  // of a student's attempts, only the greatest is graded
  int64_t version = 0;  // of files with the same name, the greatest
  std::string refusal;  // why it belongs to the student but is no use
  std::string sent_at;  // as a HandIn has it
};

struct DownloadLayout {
  std::string_view name;
  // The paths that follow this layout.
  std::map<std::string, FilePlacement> (*place)(const FileSet& files, const SubmissionRules& rules);
};

// The last takes any download: a folder, an archive or a source file for each student.
std::span<const DownloadLayout> layouts();

}  // namespace heapgrade::batch
