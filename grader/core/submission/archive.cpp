#include "grader/core/submission/archive.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <ctime>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/archive_reader.hpp"
#include "grader/core/submission/file_kind.hpp"
#include "grader/core/submission/libarchive.hpp"
#include "grader/core/submission/links.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

// An Office document is a zip too, but is somebody's report.
bool is_document(const std::string& name) {
  const std::string extension = lowercase(fs::path(name).extension().string());
  return std::ranges::count(std::array{".docx", ".xlsx", ".pptx", ".odt", ".pages", ".jar"}, extension) != 0;
}

class Unpacker {
 public:
  void add(const std::string& name, std::string content, int depth) {
    if (!is_archive(content) || is_document(name)) {
      files_[name] = std::move(content);
      return;
    }
    ArchiveReader reader(name, content, kMaxUnpackedBytes,
                         "Send a plain zip or tar of only the files that are needed.");
    if (depth == kMaxArchiveDepth) reader.refuse(fmt::format("lies inside {} other archives", depth));
    FileSet archives;
    bool has_source = false;
    while (const auto entry = reader.next()) {
      // A repository's history may be many small files, which are passed over.
      const size_t most = is_clutter(entry->path) ? kMaxClutterEntries : kMaxArchiveEntries;
      if (++(is_clutter(entry->path) ? clutter_ : entries_) > most)
        reader.refuse(fmt::format("holds more than {} files", most));
      if (!entry->hazard.empty()) reader.refuse(entry->hazard);
      // Every byte counts, wanted or not: passing over compressed data costs as much as reading it.
      auto data = entry->size > budget_ ? std::nullopt : reader.read(budget_);
      if (!data) reader.refuse_size();
      budget_ -= data->size();
      if (is_clutter(entry->path) || entry->is_folder) continue;
      const std::string path = name + "/" + entry->path.string();
      has_source = has_source || lowercase(entry->path.extension().string()) == ".c";
      if (entry->link) data = link_content(*entry->link);
      (is_archive(*data) ? archives : files_)[path] = std::move(*data);
    }
    for (auto& [path, inner] : archives) {
      if (has_source) {
        add_if_sound(path, std::move(inner), depth + 1);
      } else {
        add(path, std::move(inner), depth + 1);
      }
    }
  }

  FileSet take() {
    resolve_links(files_, budget_);
    return std::move(files_);
  }

 private:
  // Each failure can cost as much as a whole upload, so only a few are forgiven.
  void add_if_sound(const std::string& name, std::string content, int depth) {
    try {
      add(name, std::move(content), depth);
    } catch (const InputError&) {
      if (++failures_ > kMaxUnreadArchives) throw;
      std::erase_if(files_, [&](const auto& file) { return file.first.starts_with(name + "/"); });
    }
  }

  static constexpr int kMaxUnreadArchives = 3;
  static constexpr size_t kMaxClutterEntries = 50'000;

  int failures_ = 0;
  size_t clutter_ = 0;
  FileSet files_;
  size_t budget_ = kMaxUnpackedBytes;
  size_t entries_ = 0;
};

la_ssize_t append_to_string(archive* /*writer*/, void* text, const void* bytes, size_t count) {
  static_cast<std::string*>(text)->append(static_cast<const char*>(bytes), count);
  return static_cast<la_ssize_t>(count);
}

}  // namespace

bool is_archive(std::string_view content) {
  using namespace std::string_view_literals;
  const bool tar = content.size() >= 512 &&
                   (content.substr(257, 6) == "ustar\0"sv || content.substr(257, 8) == "ustar  \0"sv);
  return tar || content.starts_with("PK\3\4") || content.starts_with("PK\5\6") || is_compressed(content);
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

bool is_program(std::string_view content) {
  return content.starts_with("#!") || is_elf(content);
}

std::string write_archive(const FileSet& files, ArchiveKind kind) {
  const Utf8Locale locale;
  std::string bytes;
  const std::unique_ptr<archive, int (*)(archive*)> writer(archive_write_new(), archive_write_free);
  const auto require = [&](la_ssize_t status) {
    if (status >= ARCHIVE_WARN) return;
    const char* reason = archive_error_string(writer.get());
    throw std::runtime_error(fmt::format("writing an archive: {}", reason == nullptr ? "it failed" : reason));
  };
  require(kind == ArchiveKind::zip ? archive_write_set_format_zip(writer.get())
                                   : archive_write_set_format_pax_restricted(writer.get()));
  require(archive_write_set_bytes_in_last_block(writer.get(), 1));
  require(archive_write_open(writer.get(), &bytes, nullptr, append_to_string, nullptr));
  for (const auto& [path, content] : files) {
    const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(),
                                                                         archive_entry_free);
    archive_entry_set_pathname(entry.get(), path.c_str());
    archive_entry_set_size(entry.get(), static_cast<la_int64_t>(content.size()));
    archive_entry_set_mode(entry.get(), AE_IFREG | (is_program(content) ? 0755 : 0644));
    archive_entry_set_mtime(entry.get(), std::time(nullptr), 0);
    require(archive_write_header(writer.get(), entry.get()));
    require(archive_write_data(writer.get(), content.data(), content.size()));
  }
  require(archive_write_close(writer.get()));
  return bytes;
}

}  // namespace heapgrade
