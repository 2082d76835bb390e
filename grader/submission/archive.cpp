#include "grader/submission/archive.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <memory>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

// libarchive converts names to the thread's locale, and loses those that do not fit it.
class Utf8Locale {
 public:
  Utf8Locale() {
    static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    previous_ = uselocale(utf8);
  }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;
  ~Utf8Locale() { uselocale(previous_); }

 private:
  locale_t previous_;
};

// An Office document is a zip too, but is somebody's report.
bool is_document(const std::string& name) {
  const std::string extension = lowercase(fs::path(name).extension().string());
  return std::ranges::count(std::array{".docx", ".xlsx", ".pptx", ".odt", ".pages", ".jar"}, extension) != 0;
}

class Reader {
 public:
  Reader(std::string name, std::string_view content)
      : name_(std::move(name)), archive_(archive_read_new(), archive_read_free) {
    // Only formats and filters that are built in: for some others libarchive would run a program.
    archive_read_support_filter_gzip(archive_.get());
    archive_read_support_filter_bzip2(archive_.get());
    archive_read_support_filter_xz(archive_.get());
    archive_read_support_format_tar(archive_.get());
    archive_read_support_format_zip_seekable(archive_.get());
    // A lone compressed file, such as mm.c.gz. This format accepts anything, so plain zips and tars avoid it.
    if (!content.starts_with("PK")) archive_read_support_format_raw(archive_.get());
    check(archive_read_open_memory(archive_.get(), content.data(), content.size()));
  }

  // Null at the end.
  archive_entry* next() {
    archive_entry* entry = nullptr;
    const int status = archive_read_next_header(archive_.get(), &entry);
    check(status);
    return status == ARCHIVE_EOF ? nullptr : entry;
  }

  fs::path path_of(archive_entry* entry) const {
    if (archive_format(archive_.get()) == ARCHIVE_FORMAT_RAW) {
      if (archive_filter_count(archive_.get()) < 2) refuse("is damaged");
      return fs::path(name_).stem();
    }
    const char* stored = archive_entry_pathname(entry);
    std::string path = stored == nullptr ? "unnamed" : stored;
    std::ranges::replace(path, '\\', '/');
    const fs::path parts(path);
    const bool has_drive = path.size() > 2 && path.substr(1, 2) == ":/";
    if (parts.is_absolute() || has_drive || std::count(parts.begin(), parts.end(), "..") != 0) {
      refuse(fmt::format("holds the path {}, which leads outside it", printable_line(path)));
    }
    if (path.size() > 1024) refuse("holds a path of over 1024 bytes");
    return fs::path(printable_line(path, 1024)).lexically_normal();
  }

  // Every byte counts against `budget`, wanted or not: passing over compressed data costs as much as reading.
  std::string read(archive_entry* entry, size_t& budget) {
    const auto too_large = [&] { refuse("unpacks to more than " + byte_count(kMaxUnpackedBytes)); };
    if (archive_entry_size(entry) > static_cast<int64_t>(budget))
      too_large();  // a claim, so it is checked below too
    std::string content;
    std::array<char, 65536> chunk;
    while (const la_ssize_t count = archive_read_data(archive_.get(), chunk.data(), chunk.size())) {
      if (count < 0) check(ARCHIVE_FATAL);
      if (static_cast<size_t>(count) > budget) too_large();
      budget -= static_cast<size_t>(count);
      content.append(chunk.data(), static_cast<size_t>(count));
    }
    return content;
  }

  [[noreturn]] void refuse(const std::string& why) const {
    throw InputError(
        fmt::format("The archive {} {}. Send a plain zip or tar of your source files.", name_, why));
  }

 private:
  void check(int status) const {
    if (status != ARCHIVE_RETRY && status >= ARCHIVE_WARN) return;
    const char* reason = archive_error_string(archive_.get());
    refuse(fmt::format("cannot be read ({})",
                       printable_line(trim(reason == nullptr ? "it is damaged" : reason))));
  }

  Utf8Locale locale_;
  std::string name_;
  std::unique_ptr<archive, int (*)(archive*)> archive_;
};

class Unpacker {
 public:
  void add(const std::string& name, std::string content, int depth) {
    if (!is_archive(content) || is_document(name)) {
      files_[name] = std::move(content);
      return;
    }
    Reader reader(name, content);
    if (depth == kMaxArchiveDepth) reader.refuse(fmt::format("lies inside {} other archives", depth));
    while (archive_entry* entry = reader.next()) {
      if (++entries_ > kMaxArchiveEntries)
        reader.refuse(fmt::format("holds more than {} files", kMaxArchiveEntries));
      const fs::path path = reader.path_of(entry);
      if (archive_entry_is_encrypted(entry) != 0) reader.refuse("is protected by a password");
      std::string data = reader.read(entry, budget_);
      if (is_clutter(path) || archive_entry_filetype(entry) == AE_IFDIR) continue;
      if (archive_entry_hardlink(entry) != nullptr || archive_entry_filetype(entry) != AE_IFREG) {
        // Naming a file twice to tar stores the second as a link to itself.
        if (archive_entry_hardlink(entry) != nullptr &&
            fs::path(archive_entry_hardlink(entry)).lexically_normal() == path)
          continue;
        reader.refuse(fmt::format("holds {}, which is a link or a device, not a file", path.string()));
      }
      add(name + "/" + path.string(), std::move(data), depth + 1);
    }
  }

  FileSet take() { return std::move(files_); }

 private:
  FileSet files_;
  size_t budget_ = kMaxUnpackedBytes;
  size_t entries_ = 0;
};

}  // namespace

bool is_archive(std::string_view content) {
  using namespace std::string_view_literals;
  const auto starts = [&](std::string_view signature) { return content.starts_with(signature); };
  const bool tar = content.size() >= 512 &&
                   (content.substr(257, 6) == "ustar\0"sv || content.substr(257, 8) == "ustar  \0"sv);
  return tar || std::ranges::any_of(
                    std::array{"PK\3\4"sv, "PK\5\6"sv, "\x1F\x8B"sv, "BZh9"sv, "\3757zXZ\0"sv}, starts);
}

bool is_clutter(const fs::path& path) {
  return std::any_of(path.begin(), path.end(), [](const fs::path& part) {
    return part == "__MACOSX" || part.string().starts_with('.');
  });
}

FileSet unpack_archives(const FileSet& files) {
  Unpacker unpacker;
  for (const auto& [name, content] : files) unpacker.add(name, content, 0);
  return unpacker.take();
}

}  // namespace heapgrade
