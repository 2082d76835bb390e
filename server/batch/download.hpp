// Sorts a download, which is a whole class's work as an LMS exports it, into one hand-in for each student.
//
// `read_download_files` reads the archive or folder. `sort_download` recognises which LMS named the files
// (download_formats/layouts.hpp), groups them by student and keeps each student's newest attempt.
// `grade_class` then grades the hand-ins, `summarise` gives the class's statistics, `ClassFolder` collects
// the reports and `fill_gradebook` enters the scores in the LMS's gradebook.
//
// No student's file is dropped silently: it goes into a hand-in, or is listed as unplaced with a reason. A
// score that matches no single gradebook row is reported and not entered.
#pragma once

#include "grader/core/lab/lab.hpp"
#include "server/batch/download_files.hpp"
#include "server/sheets/people.hpp"

namespace heapgrade::batch {

struct EarlierAttempt {
  std::string sent_at;
  FileSet files;
  std::vector<std::string> paths;  // the paths under which these files are listed in Download::unplaced
};

struct HandIn {
  std::string student;  // the student's name in the download; unique among its hand-ins
  std::vector<sheets::Person> people;
  bool late = false;  // whether the LMS marked the work as late
  FileSet files;
  std::string
      sent_at;  // such as "2026-03-06 23:59", perhaps with an offset; empty if the download does not say
  std::vector<EarlierAttempt> earlier;  // with EarlierAttempts::kept, those that have a time, newest first
};

struct Download {
  std::string layout;  // "Canvas", "folders", ...
  std::vector<HandIn> hand_ins;
  std::vector<Unplaced> unplaced;
};

// Whether to keep the attempts before a student's newest. Only a late policy needs them.
enum class EarlierAttempts : uint8_t { dropped, kept };

// Assigns each of the download's files to a student, or lists it as unplaced. The LMS's own records are
// dropped.
Download sort_download(DownloadFiles downloaded, const SubmissionRules& rules,
                       EarlierAttempts earlier = EarlierAttempts::dropped);

}  // namespace heapgrade::batch
