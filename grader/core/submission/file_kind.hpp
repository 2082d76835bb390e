// Recognises kinds of file by their names or their first bytes.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace heapgrade {

bool is_cxx_source(const std::string& name);
// Returns whether a file's name suggests that grading may need it. This avoids reading the traces, programs
// and reports that a student's working folder also holds.
bool may_be_graded(const std::filesystem::path& path);
bool has_archive_name(const std::filesystem::path& path);

// This line starts each C file of the test driver in a starter kit, so that the grader can ignore those files
// wherever a student has moved them.
constexpr std::string_view kKitSourceMark = "/* Part of the kit's driver. The grader ignores this file. */";

enum class Compression : uint8_t { none, gzip, bzip2, xz };
Compression compression_of(std::string_view content);
// Returns whether the name is that of a document such as a .docx, which is a zip but must not be unpacked.
bool is_office_document(const std::filesystem::path& path);
bool is_archive(std::string_view content);

// Returns whether a path is something that tools leave behind: __MACOSX, or a name that starts with a dot.
bool is_clutter(const std::filesystem::path& path);

bool is_elf(std::string_view content);

// Returns a phrase such as "a PDF document" if the content is of a known kind that is never a submission.
std::optional<std::string> foreign_kind(std::string_view content);

}  // namespace heapgrade
