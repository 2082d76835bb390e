// Reads a download's archive or folder into memory, within the limits in download_files.hpp.
#include <fmt/core.h>

#include <functional>
#include <set>
#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/links.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/core/submission/upload.hpp"
#include "server/batch/download_files.hpp"
#include "server/batch/download_formats/layouts.hpp"

namespace heapgrade::batch {
namespace {

namespace fs = std::filesystem;

constexpr const char* kAdvice = "Download it again, or unpack it and name the folder.";

std::string too_large(size_t limit) {
  return "it is larger than " + byte_count(limit) +
         (limit == kMaxUploadBytes ? ", the limit for a submission" : "");
}

class Gatherer {
 public:
  explicit Gatherer(std::string name) : name_(std::move(name)) {}

  void add_archive(std::string_view content) {
    using Kind = ArchiveEntry::Kind;
    ArchiveListing listing = list_archive(
        name_, content, {kMaxDownloadFiles, kMaxDownloadUnpackedBytes, kMaxDownloadBytes}, kAdvice);
    if (listing.end != ArchiveListing::End::complete) refuse_as_too_much();
    for (ArchiveEntry& entry : listing.entries) {
      const std::string path = entry.path;
      if (entry.kind == Kind::unsafe) {
        leave_out(path, "the archive " + entry.text);
      } else if (entry.kind == Kind::folder || is_clutter(entry.path)) {
        const fs::path folder = entry.kind == Kind::folder ? entry.path : entry.path.parent_path();
        if (!is_clutter(folder) && !folder.empty()) folders_.insert(folder / "");
      } else if (entry.kind == Kind::link) {
        add_link(path, entry.text);
      } else {
        add(path, entry.size, [&](size_t limit) -> std::optional<std::string> {
          if (entry.kind == Kind::unreadable) throw InputError(entry.text);
          if (entry.kind == Kind::too_large || entry.text.size() > limit) return std::nullopt;
          return std::move(entry.text);
        });
      }
    }
  }

  void add_folder(const fs::path& folder) {
    for (const auto& entry : list(folder)) {
      const std::string path = printable_line(entry.path().lexically_relative(name_).string(), 1024);
      std::error_code ignored;
      if (is_clutter(entry.path().filename())) continue;
      if (++entries_ > kMaxDownloadFiles || held_ > kMaxDownloadUnpackedBytes) refuse_as_too_much();
      if (entry.is_symlink(ignored)) {
        add_link(path, fs::read_symlink(entry.path(), ignored));
      } else if (entry.is_other(ignored)) {
        leave_out(path, "it is a device");
      } else if (entry.is_directory(ignored)) {
        folders_.insert(path + "/");
        add_folder(entry.path());
      } else {
        add(path, entry.file_size(ignored),
            [&](size_t limit) { return std::optional(read_file(entry.path(), limit)); });
      }
    }
  }

  DownloadFiles take() {
    std::set<std::string_view> paths;
    for (const auto& [path, content] : gathered_.files) paths.insert(path);
    for (const Unplaced& each : gathered_.unplaced) paths.insert(each.path);
    std::vector<std::string>& empty = gathered_.empty_folders;
    for (const std::string& folder : folders_) {
      const auto next = paths.lower_bound(folder);
      if ((next == paths.end() || !next->starts_with(folder)) &&
          (empty.empty() || !folder.starts_with(empty.back())))
        empty.push_back(folder);
    }
    const fs::path whole = fs::path(name_).lexically_normal();
    gathered_.name = printable_line((whole.has_filename() ? whole : whole.parent_path()).filename().string());
    return std::move(gathered_);
  }

 private:
  std::vector<fs::directory_entry> list(const fs::path& folder) {
    try {
      return {fs::directory_iterator(folder), {}};
    } catch (const fs::filesystem_error& error) {
      leave_out(printable_line(folder.string()), "it cannot be read: " + error.code().message());
      return {};
    }
  }

  [[noreturn]] void refuse_as_too_much() const {
    throw InputError(fmt::format("{} holds more than {} files or {}. Grade it in parts.", name_,
                                 kMaxDownloadFiles, byte_count(kMaxDownloadUnpackedBytes)));
  }

  void add(const std::string& path, uint64_t size,
           const std::function<std::optional<std::string>(size_t)>& read) {
    // Choose the file's size limit. Gradescope's metadata gets the larger limit, and so does an archive,
    // which may be the whole download packed a second time.
    const bool may_be_large = has_archive_name(path) || fs::path(path).filename() == kGradescopeMetadata;
    const size_t limit = may_be_large ? kMaxDownloadBytes : kMaxUploadBytes;
    if (size > limit) return leave_out(path, too_large(limit));
    try {
      auto content = read(limit);
      held_ += content ? content->size() : limit;
      if (!content) return leave_out(path, too_large(limit));
      if (!gathered_.files.emplace(path, std::move(*content)).second)
        leave_out(path, "another file has the same name");
    } catch (const InputError& error) {
      leave_out(path, error.what());
    }
  }

  // Records a symbolic link. A link inside a student's folder is resolved later, among that student's files
  // only.
  void add_link(const std::string& path, const std::string& target) {
    if (!fs::path(path).has_parent_path()) return leave_out(path, "it is a link");
    gathered_.files.emplace(path, link_content(target));
  }

  void leave_out(const std::string& path, const std::string& reason) {
    gathered_.unplaced.push_back({path, reason});
  }

  std::string name_;
  DownloadFiles gathered_;
  std::set<std::string> folders_;
  size_t entries_ = 0;
  uint64_t held_ = 0;
};

}  // namespace

DownloadFiles unpack_download(const std::string& name, std::string_view archive) {
  if (!is_archive(archive)) {
    throw InputError(fmt::format(
        "{} is not a zip or tar. Send the LMS's download of all submissions, or a folder for each student.",
        name));
  }
  Gatherer gatherer(name);
  gatherer.add_archive(archive);
  return gatherer.take();
}

DownloadFiles read_download_files(const fs::path& archive_or_folder) {
  if (std::error_code ignored; !fs::is_directory(archive_or_folder, ignored))
    return unpack_download(archive_or_folder.filename(),
                           read_file(archive_or_folder, kMaxDownloadUnpackedBytes));
  Gatherer gatherer(archive_or_folder);
  gatherer.add_folder(archive_or_folder);
  return gatherer.take();
}

}  // namespace heapgrade::batch
