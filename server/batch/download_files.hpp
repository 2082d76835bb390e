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

// The files of a download, before anyone has been named.
struct DownloadFiles {
  FileSet files;
  std::vector<Unplaced> unplaced;
  std::vector<std::string> empty_folders;  // the outermost ones, each ending in a slash
  std::string name;                        // of the archive or folder that they came in
};

// An entry that is unsafe, too large or damaged is listed and left out. These throw InputError only if the
// whole cannot be read.
DownloadFiles read_download_files(const std::filesystem::path& archive_or_folder);
DownloadFiles unpack_download(const std::string& name, std::string_view archive);

}  // namespace heapgrade::batch
