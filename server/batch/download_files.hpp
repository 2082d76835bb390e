// Reads the files of an LMS download from an archive or a folder.
#pragma once

#include "grader/base/files.hpp"

namespace heapgrade::batch {

constexpr size_t kMaxDownloadBytes = size_t{256} << 20;
constexpr size_t kMaxDownloadUnpackedBytes = size_t{1} << 30;
constexpr size_t kMaxDownloadFiles = 100'000;

struct Unplaced {
  std::string path;
  std::string reason;
};

// The files of a download, before they are assigned to students.
struct DownloadFiles {
  FileSet files;
  std::vector<Unplaced> unplaced;
  std::vector<std::string> empty_folders;  // only the outermost ones, each ending in a slash
  std::string name;                        // the name of the archive or folder that held the files
};

// Both functions read a download's files. They list an unsafe, oversized or damaged entry in `unplaced` and
// skip it, and throw InputError only if the download as a whole cannot be read.
DownloadFiles read_download_files(const std::filesystem::path& archive_or_folder);
DownloadFiles unpack_download(const std::string& name, std::string_view archive);

}  // namespace heapgrade::batch
