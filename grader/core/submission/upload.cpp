// Implements upload.hpp.
#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/links.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/core/submission/upload.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

void add_folder(const fs::path& folder, FileSet& upload) {
  std::vector<fs::path> wanted;
  std::vector<fs::path> archives;
  size_t seen = 0;
  for (auto entry = fs::recursive_directory_iterator(folder, fs::directory_options::skip_permission_denied);
       entry != fs::end(entry); ++entry) {
    const fs::path& path = entry->path();
    if (++seen > kMaxArchiveEntries) {
      throw InputError(fmt::format("The folder {} holds more than {} files. Name the files to grade.",
                                   folder.string(), kMaxArchiveEntries));
    }
    if (is_clutter(path.filename())) {
      entry.disable_recursion_pending();
    } else if (entry->is_symlink()) {
      add_to_upload(upload, path.lexically_relative(folder).string(),
                    link_content(fs::read_symlink(path).string()));
    } else if (entry->is_regular_file() && (may_be_graded(path) || has_archive_name(path))) {
      const bool is_log = path.extension() == ".txt" && entry->file_size() > kMaxSourceBytes;
      if (!is_log) (may_be_graded(path) ? wanted : archives).push_back(path);
    }
  }
  if (std::ranges::all_of(wanted, [](const fs::path& path) { return path.extension() == ".txt"; })) {
    wanted.insert(wanted.end(), archives.begin(), archives.end());
  }
  for (const fs::path& path : wanted)
    add_to_upload(upload, path.lexically_relative(folder).string(), read_file(path, kMaxUploadBytes));
}

}  // namespace

FileSet read_upload(const std::vector<fs::path>& paths) {
  FileSet upload;
  for (const fs::path& path : paths) {
    if (std::error_code ignored; fs::is_directory(path, ignored)) {
      add_folder(path, upload);
    } else {
      add_to_upload(upload, path.filename().string(), read_file(path, kMaxUploadBytes));
    }
  }
  return upload;
}

void add_to_upload(FileSet& upload, std::string_view name, std::string content) {
  std::string slashed(name.substr(0, 1024));
  std::ranges::replace(slashed, '\\', '/');
  fs::path tidy;
  for (const fs::path& part : fs::path(printable_line(slashed, 1024)).relative_path()) {
    const std::string text = part.string();
    const size_t first = text.find_first_not_of('.');
    if (first != std::string::npos) tidy /= text.substr(first);
  }
  const std::string key = tidy.empty() ? "upload" : tidy.string();

  size_t total = content.size();
  for (const auto& [other, bytes] : upload) total += bytes.size();
  if (total > kMaxUploadBytes || upload.size() >= kMaxArchiveEntries) {
    throw InputError(fmt::format("A submission may be at most {} in {} files. Send only your source files.",
                                 byte_count(kMaxUploadBytes), kMaxArchiveEntries));
  }
  if (const auto known = upload.find(key); known != upload.end() && known->second != content) {
    throw InputError(fmt::format("Two different files are both named {}. Send one.", key));
  }
  upload[key] = std::move(content);
}

}  // namespace heapgrade
