#include "grader/untrusted/unpack/archive_reader.hpp"

#include <fmt/core.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/libarchive.hpp"

namespace heapgrade::unpack {
namespace {

namespace fs = std::filesystem;

// Returns an entry's path, with backslashes turned into slashes. It is not decoded, because a zip made on
// Windows may hold names in a code page, with nothing to say which one.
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
  if (path.size() > kMaxArchivePathBytes)
    return fmt::format("holds a path of over {} bytes", kMaxArchivePathBytes);
  return archive_entry_is_encrypted(entry) != 0 ? "is protected by a password" : "";
}

int filter_of(std::string_view content) {
  constexpr std::array kFilters{ARCHIVE_FILTER_NONE, ARCHIVE_FILTER_GZIP, ARCHIVE_FILTER_BZIP2,
                                ARCHIVE_FILTER_XZ};
  return kFilters.at(static_cast<size_t>(compression_of(content)));
}

}  // namespace

ArchiveReader::ArchiveReader(std::string name, std::string_view content, size_t most_unpacked,
                             std::string advice)
    : name_(std::move(name)),
      most_unpacked_(most_unpacked),
      advice_(std::move(advice)),
      archive_(archive_read_new(), archive_read_free) {
  // Enables only the one decompression filter that the content starts with. If libarchive chose, it would
  // stack filters, and hold whatever one unpacks to in memory while it reads the next one's header.
  const int filter = filter_of(content);
  if (filter == ARCHIVE_FILTER_GZIP) check_gzip(content);
  if (filter != ARCHIVE_FILTER_NONE) check(archive_read_append_filter(archive_.get(), filter));
  archive_read_support_format_tar(archive_.get());
  archive_read_support_format_zip_seekable(archive_.get());
  // The raw format reads a single compressed file, such as mm.c.gz.
  if (filter != ARCHIVE_FILTER_NONE) archive_read_support_format_raw(archive_.get());
  check(archive_read_open_memory(archive_.get(), content.data(), content.size()));
}

std::optional<ArchiveReader::Entry> ArchiveReader::next() {
  archive_entry* header = nullptr;
  const int status = archive_read_next_header(archive_.get(), &header);
  check(status);
  if (status == ARCHIVE_EOF) return std::nullopt;
  check_stream_length(static_cast<uint64_t>(archive_filter_bytes(archive_.get(), 0)));
  if (archive_format(archive_.get()) == ARCHIVE_FORMAT_RAW) return Entry{fs::path(name_).stem()};

  const std::string path = stored_path(header);
  Entry entry{fs::path(printable_line(path, kMaxArchivePathBytes)).lexically_normal(),
              static_cast<uint64_t>(archive_entry_size(header))};
  entry.hazard = hazard_of(header, path);
  // If a file is named twice to tar, the second is stored as a link to itself. It is skipped, like a folder.
  const char* target = archive_entry_hardlink(header);
  entry.is_folder = archive_entry_filetype(header) == AE_IFDIR ||
                    (target != nullptr && fs::path(target).lexically_normal() == entry.path);
  if (entry.is_folder) return entry;
  if (target != nullptr) {
    entry.link = fs::path(target).lexically_normal().lexically_relative(entry.path.parent_path());
  } else if (archive_entry_filetype(header) != AE_IFREG) {
    const char* symbolic = archive_entry_symlink(header);
    entry.link = symbolic == nullptr ? "/dev" : symbolic;
  }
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

void ArchiveReader::refuse_size() const {
  refuse("unpacks to more than " + byte_count(most_unpacked_));
}

// Limits the whole stream, because a tar's headers are not content but cost as much to unpack.
void ArchiveReader::check_stream_length(uint64_t bytes) const {
  if (bytes > most_unpacked_ + most_unpacked_ / 4) refuse_size();
}

// Verifies gzip's checksum, which libarchive ignores. Otherwise a damaged file could be graded as the
// student's.
void ArchiveReader::check_gzip(std::string_view content) const {
  z_stream stream{.next_in = reinterpret_cast<const Bytef*>(&content.front()),
                  .avail_in = static_cast<uInt>(content.size())};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> on_exit(&stream, inflateEnd);
  std::array<Bytef, 65536> chunk;
  uint64_t unpacked = 0;
  for (int status = Z_OK; status != Z_STREAM_END;) {
    stream.next_out = chunk.data();
    stream.avail_out = chunk.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) refuse("cannot be read (it is damaged or cut short)");
    check_stream_length(unpacked += chunk.size() - stream.avail_out);
    const bool another_follows =
        filter_of(content.substr(content.size() - stream.avail_in)) == ARCHIVE_FILTER_GZIP;
    if (status == Z_STREAM_END && another_follows) status = inflateReset(&stream);
  }
}

void ArchiveReader::check(int status) const {
  if (status != ARCHIVE_RETRY && status >= ARCHIVE_WARN) return;
  const char* reason = archive_error_string(archive_.get());
  refuse(
      fmt::format("cannot be read ({})", printable_line(trim(reason == nullptr ? "it is damaged" : reason))));
}

}  // namespace heapgrade::unpack
