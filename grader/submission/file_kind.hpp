#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace heapgrade {

bool is_elf(std::string_view content);

// "a PDF document" and the like, if the content is of a well-known kind that is never a submission.
std::optional<std::string> foreign_kind(std::string_view content);

}  // namespace heapgrade
