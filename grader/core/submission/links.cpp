#include "grader/core/submission/links.hpp"

#include <fmt/core.h>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/file_kind.hpp"

namespace heapgrade {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kMark = "This was a symbolic link to: ";
constexpr size_t kMaxTargetBytes = 1024;
constexpr int kMaxHops = 8;
constexpr size_t kCostOfAFile = 4096;  // bytes added to each copy's size, to limit empty files too

// Returns the path at the end of a chain of links. No file need exist there.
std::string follow(const FileSet& files, std::string path) {
  for (int hops = 0; hops < kMaxHops && files.contains(path); ++hops) {
    const auto target = link_target(files.at(path));
    if (!target) break;
    path = (fs::path(path).parent_path() / *target).lexically_normal();
  }
  return path;
}

}  // namespace

std::string link_content(std::string_view target) {
  return std::string(kMark) + printable_line(target, kMaxTargetBytes);
}

std::optional<std::string> link_target(std::string_view content) {
  if (!content.starts_with(kMark)) return std::nullopt;
  return printable_line(content.substr(kMark.size(), kMaxTargetBytes), kMaxTargetBytes);
}

void resolve_links(FileSet& files, size_t most_bytes) {
  FileSet copies;
  size_t spent = 0;
  const auto spend = [&](size_t bytes) {
    spent += bytes + kCostOfAFile;
    if (spent <= most_bytes) return;
    throw InputError(
        fmt::format("The links in what was sent stand for more than {}. Send the files themselves.",
                    byte_count(most_bytes)));
  };
  for (const auto& [path, content] : files) {
    if (!link_target(content)) continue;
    const std::string target = follow(files, path);
    if (const auto file = files.find(target); file != files.end()) {
      spend(file->second.size());
      if (!link_target(file->second)) copies[path] = file->second;
      continue;
    }
    // A link to a folder that contains the link adds no new files.
    const std::string folder = fs::path(target) / "";
    if (path.starts_with(folder)) continue;
    for (auto file = files.lower_bound(folder); file != files.end() && file->first.starts_with(folder);
         ++file) {
      spend(may_be_graded(file->first) ? file->second.size() : 0);
      if (may_be_graded(file->first)) copies[path + "/" + file->first.substr(folder.size())] = file->second;
    }
  }
  for (auto& [path, content] : copies) files[path] = std::move(content);
}

}  // namespace heapgrade
