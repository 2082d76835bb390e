// Reads GitHub Classroom downloads. `gh classroom clone student-repos` puts each repository in
// ASSIGNMENT-submissions/ASSIGNMENT-LOGIN/. A team's repository has the team's name in place of a login.

#include "server/batch/download_formats/readers.hpp"

namespace heapgrade::batch::download_formats {
namespace {

std::optional<FilePlacement> read_classroom_path(const std::string& path) {
  const Words parts = split(path, '/');
  for (size_t top = 0; top + 2 < parts.size(); ++top) {
    if (!parts[top].ends_with(kClassroomSuffix)) continue;
    const std::string prefix = parts[top].substr(0, parts[top].size() - kClassroomSuffix.size()) + "-";
    if (!parts[top + 1].starts_with(prefix)) continue;
    const std::string owner = parts[top + 1].substr(prefix.size());
    return FilePlacement{.student = owner,
                         .people = {{.alias = owner, .may_be_group = true}},
                         .file = joined(parts, top + 2, parts.size(), "/")};
  }
  return std::nullopt;
}

}  // namespace

Placements classroom(const FileSet& files, const SubmissionRules& /*rules*/) {
  Placements placements;
  for (const auto& [path, content] : files) {
    if (auto placement = read_classroom_path(path)) placements[path] = std::move(*placement);
  }
  return placements;
}

}  // namespace heapgrade::batch::download_formats
