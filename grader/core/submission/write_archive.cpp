// Implements the writing half of archive.hpp. It reads no archive, so it needs no sandbox.
#include <fmt/core.h>

#include <ctime>
#include <memory>

#include "grader/base/encoding.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/libarchive.hpp"

namespace heapgrade {
namespace {

la_ssize_t append_to_string(archive* /*writer*/, void* text, const void* bytes, size_t count) {
  static_cast<std::string*>(text)->append(static_cast<const char*>(bytes), count);
  return static_cast<la_ssize_t>(count);
}

}  // namespace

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
