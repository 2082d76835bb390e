// Handles symbolic links in an upload, which are never followed on disk. A link is stored as a small file
// that names its target, and is resolved in memory, among the files that came with it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "grader/base/files.hpp"

namespace heapgrade {

// Returns the file content that represents a link. `target` is relative to the link's folder.
std::string link_content(std::string_view target);
std::optional<std::string> link_target(std::string_view content);

// Replaces each link to a file among `files` with a copy of that file, and copies the sources under a linked
// folder. Any other link stays as it is. Throws InputError if the copies would take over `most_bytes`.
void resolve_links(FileSet& files, size_t most_bytes);

}  // namespace heapgrade
