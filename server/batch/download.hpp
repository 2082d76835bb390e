// A whole class's work, as an LMS hands it over.
#pragma once

#include "grader/core/lab/lab.hpp"
#include "server/batch/download_files.hpp"
#include "server/sheets/people.hpp"

namespace heapgrade::batch {

struct EarlierAttempt {
  std::string sent_at;
  FileSet files;
  std::vector<std::string> paths;  // by which they are among the unplaced
};

struct HandIn {
  std::string student;  // as the download names them; no two are the same
  std::vector<sheets::Person> people;
  bool late = false;  // in the LMS's opinion
  FileSet files;
  std::string
      sent_at;  // such as "2026-03-06 23:59", perhaps with an offset; empty if the download does not say
  std::vector<EarlierAttempt> earlier;  // if they are kept: those that have a time, the newest first
};

struct Download {
  std::string layout;  // "Canvas", "folders", ...
  std::vector<HandIn> hand_ins;
  std::vector<Unplaced> unplaced;
};

// Only a late policy has a use for them.
enum class EarlierAttempts : uint8_t { dropped, kept };

// Every file of the pile ends up either with a student or among the unplaced.
Download sort_download(DownloadFiles downloaded, const SubmissionRules& rules,
                       EarlierAttempts earlier = EarlierAttempts::dropped);

}  // namespace heapgrade::batch
