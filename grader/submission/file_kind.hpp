#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace heapgrade {

bool is_cxx_source(const std::string& name);
// A working folder also holds traces, programs and reports, which are not worth reading.
bool may_be_graded(const std::filesystem::path& path);
bool has_archive_name(const std::filesystem::path& path);

bool is_elf(std::string_view content);

// "a PDF document" and the like, if the content is of a well-known kind that is never a submission.
std::optional<std::string> foreign_kind(std::string_view content);

}  // namespace heapgrade
