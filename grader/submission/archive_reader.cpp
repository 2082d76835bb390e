#include "grader/submission/archive_reader.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxPathBytes = 1024;

// A zip made on Windows may hold names in a code page, with nothing to say which.
std::string stored_path(archive_entry* entry) {
  const char* stored = archive_entry_pathname(entry);
  std::string path = stored == nullptr ? "unnamed" : stored;
  std::ranges::replace(path, '\\', '/');
  return path;
}

std::string hazard_of(archive_entry* entry, const std::string& path) {
  const fs::path parts(path);
  const bool has_drive = path.size() > 2 && path.substr(1, 2) == ":/";
  if (parts.is_absolute() || has_drive || std::count(parts.begin(), parts.end(), "..") != 0)
    return fmt::format("holds the path {}, which leads outside it", printable_line(path));
  if (path.size() > kMaxPathBytes) return fmt::format("holds a path of over {} bytes", kMaxPathBytes);
  return archive_entry_is_encrypted(entry) != 0 ? "is protected by a password" : "";
}

}  // namespace

ArchiveReader::ArchiveReader(std::string name, std::string_view content, std::string advice)
    : name_(std::move(name)), advice_(std::move(advice)), archive_(archive_read_new(), archive_read_free) {
  // Only formats and filters that are built in: for some others libarchive would run a program.
  archive_read_support_filter_gzip(archive_.get());
  archive_read_support_filter_bzip2(archive_.get());
  archive_read_support_filter_xz(archive_.get());
  archive_read_support_format_tar(archive_.get());
  archive_read_support_format_zip_seekable(archive_.get());
  // A lone compressed file, such as mm.c.gz. This format accepts anything, so plain zips avoid it.
  if (!content.starts_with("PK")) archive_read_support_format_raw(archive_.get());
  check(archive_read_open_memory(archive_.get(), content.data(), content.size()));
}

std::optional<ArchiveReader::Entry> ArchiveReader::next() {
  archive_entry* header = nullptr;
  const int status = archive_read_next_header(archive_.get(), &header);
  check(status);
  if (status == ARCHIVE_EOF) return std::nullopt;
  if (archive_format(archive_.get()) == ARCHIVE_FORMAT_RAW) {
    if (archive_filter_count(archive_.get()) < 2) refuse("is damaged");
    return Entry{fs::path(name_).stem()};
  }

  const std::string path = stored_path(header);
  Entry entry{fs::path(printable_line(path, kMaxPathBytes)).lexically_normal(),
              static_cast<uint64_t>(archive_entry_size(header))};
  entry.hazard = hazard_of(header, path);
  // Naming a file twice to tar stores the second as a link to itself, which is as good as nothing.
  const char* target = archive_entry_hardlink(header);
  entry.is_folder = archive_entry_filetype(header) == AE_IFDIR ||
                    (target != nullptr && fs::path(target).lexically_normal() == entry.path);
  entry.is_link = !entry.is_folder && (target != nullptr || archive_entry_filetype(header) != AE_IFREG);
  return entry;
}

std::optional<std::string> ArchiveReader::read(size_t limit) {
  std::string content;
  std::array<char, 65536> chunk;
  while (const la_ssize_t count = archive_read_data(archive_.get(), chunk.data(), chunk.size())) {
    if (count < 0) check(ARCHIVE_FATAL);
    if (content.size() + static_cast<size_t>(count) > limit) return std::nullopt;
    content.append(chunk.data(), static_cast<size_t>(count));
  }
  return content;
}

void ArchiveReader::refuse(const std::string& why) const {
  throw InputError(fmt::format("The archive {} {}. {}", name_, why, advice_));
}

void ArchiveReader::check(int status) const {
  if (status != ARCHIVE_RETRY && status >= ARCHIVE_WARN) return;
  const char* reason = archive_error_string(archive_.get());
  refuse(
      fmt::format("cannot be read ({})", printable_line(trim(reason == nullptr ? "it is damaged" : reason))));
}

}  // namespace heapgrade
