// A whole class's work, as an LMS hands it over.
#pragma once

#include "grader/lab/lab.hpp"
#include "server/lms/people.hpp"

namespace heapgrade {

constexpr size_t kMaxDownloadBytes = size_t{256} << 20;
constexpr size_t kMaxDownloadUnpackedBytes = size_t{1} << 30;
constexpr size_t kMaxDownloadFiles = 100'000;

struct Unplaced {
  std::string path;
  std::string reason;
};

// The files of a download, before anyone has been named.
struct Pile {
  FileSet files;
  std::vector<Unplaced> unplaced;
  std::vector<std::string> empty_folders;  // the outermost ones, each ending in a slash
};

// An entry that is unsafe, too large or damaged is listed and left out. These throw InputError only if the
// whole cannot be read.
Pile read_pile(const std::filesystem::path& archive_or_folder);
Pile unpack_pile(const std::string& name, std::string_view archive);

struct HandIn {
  std::string student;  // as the download names them; no two are the same
  std::vector<Person> people;
  bool late = false;  // in the LMS's opinion
  FileSet files;
};

struct Download {
  std::string layout;  // "Canvas", "folders", ...
  std::vector<HandIn> hand_ins;
  std::vector<Unplaced> unplaced;
};

// Every file of the pile ends up either with a student or among the unplaced.
Download sort_pile(Pile pile, const SubmissionRules& rules);

}  // namespace heapgrade
