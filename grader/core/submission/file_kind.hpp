#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace heapgrade {

bool is_cxx_source(const std::string& name);
// A working folder also holds traces, programs and reports, which are not worth reading.
bool may_be_graded(const std::filesystem::path& path);
bool has_archive_name(const std::filesystem::path& path);

// The first line of each C file of the driver in a starter kit. It marks the file, not its folder, so that it
// holds wherever a student has moved them.
constexpr std::string_view kKitSourceMark = "/* Part of the kit's driver. The grader ignores this file. */";

enum class Compression : uint8_t { none, gzip, bzip2, xz };
Compression compression_of(std::string_view content);
// Such a file is a zip too, but is somebody's report.
bool is_office_document(const std::filesystem::path& path);
bool is_archive(std::string_view content);

// What tools leave behind and nobody means to send: __MACOSX, and anything whose name starts with a dot.
bool is_clutter(const std::filesystem::path& path);

bool is_elf(std::string_view content);

// "a PDF document" and the like, if the content is of a well-known kind that is never a submission.
std::optional<std::string> foreign_kind(std::string_view content);

}  // namespace heapgrade
