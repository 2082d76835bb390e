#include "grader/core/submission/file_kind.hpp"

#include <algorithm>
#include <array>

#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

bool has_extension(const std::filesystem::path& path, std::initializer_list<std::string_view> extensions) {
  return std::ranges::count(extensions, lowercase(path.extension().string())) != 0;
}

}  // namespace

bool is_cxx_source(const std::string& name) {
  return has_extension(name, {".cpp", ".cc", ".cxx"});
}

bool may_be_graded(const std::filesystem::path& path) {
  return is_cxx_source(path) || has_extension(path, {".c", ".h", ".hpp", ".inc", ".so", ".txt"});
}

bool has_archive_name(const std::filesystem::path& path) {
  return has_extension(path, {".zip", ".tar", ".tgz", ".gz", ".bz2", ".xz"});
}

Compression compression_of(std::string_view content) {
  using namespace std::string_view_literals;
  if (content.starts_with("\x1F\x8B")) return Compression::gzip;
  if (content.starts_with("BZh") && content.size() > 10 && content.substr(4, 6) == "1AY&SY")
    return Compression::bzip2;
  return content.starts_with("\3757zXZ\0"sv) ? Compression::xz : Compression::none;
}

bool is_archive(std::string_view content) {
  using namespace std::string_view_literals;
  const bool tar = content.size() >= 512 &&
                   (content.substr(257, 6) == "ustar\0"sv || content.substr(257, 8) == "ustar  \0"sv);
  return tar || content.starts_with("PK\3\4") || content.starts_with("PK\5\6") ||
         compression_of(content) != Compression::none;
}

bool is_clutter(const std::filesystem::path& path) {
  return std::any_of(path.begin(), path.end(), [](const std::filesystem::path& part) {
    return part == "__MACOSX" || part.string().starts_with('.');
  });
}

bool is_office_document(const std::filesystem::path& path) {
  return has_extension(path, {".docx", ".xlsx", ".pptx", ".odt", ".pages", ".jar"});
}

bool is_elf(std::string_view content) {
  return content.starts_with("\177ELF");
}

std::optional<std::string> foreign_kind(std::string_view content) {
  using namespace std::string_view_literals;
  static constexpr auto kSignatures = std::to_array<std::pair<std::string_view, const char*>>({
      {"%PDF", "a PDF document"},
      {"{\\rtf", "a rich-text (RTF) document"},
      {"\xD0\xCF\x11\xE0", "an Office document"},
      {"\x89PNG", "a picture"},
      {"\xFF\xD8\xFF", "a picture"},
      {"GIF8", "a picture"},
      {"MZ\x90\0"sv, "a Windows program"},
      {"\xCF\xFA\xED\xFE", "a macOS binary"},
      {"\xCA\xFE\xBA\xBE", "a macOS or Java binary"},
      {"!<arch>", "a static library"},
      {"Rar!", "a RAR archive"},
      {"7z\xBC\xAF", "a 7-Zip archive"},
      {"version https://git-lfs", "a Git LFS pointer"},
  });
  for (const auto& [signature, kind] : kSignatures) {
    if (content.starts_with(signature)) return kind;
  }
  const std::string start = lowercase(trim(content.substr(0, 64)));
  if (start.starts_with("<!doctype") || start.starts_with("<html")) return "a web page";
  return std::nullopt;
}

}  // namespace heapgrade
