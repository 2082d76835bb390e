#include <algorithm>

#include "grader/base/text.hpp"
#include "server/batch/download_formats/readers.hpp"

namespace heapgrade::batch::download_formats {

bool is_number(const std::string& text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
}

Words split(std::string_view text, char separator) {
  Words words;
  while (!text.empty()) words.emplace_back(take_until(text, separator));
  return words;
}

std::string joined(const Words& words, size_t from, size_t to, std::string_view separator) {
  return join({words.begin() + static_cast<ptrdiff_t>(from), words.begin() + static_cast<ptrdiff_t>(to)},
              separator);
}

bool is_lab_file(const SubmissionRules& rules, const std::string& name) {
  const auto same = [&](const std::string& other) { return lowercase(other) == lowercase(name); };
  return std::ranges::any_of(rules.sources, same) || std::ranges::any_of(rules.answers, same);
}

std::string file_name(const std::string& path) {
  return std::filesystem::path(path).filename();
}

Placements by_component(const FileSet& files,
                        const std::function<std::optional<FilePlacement>(const std::string&)>& read) {
  Placements placements;
  for (const auto& [path, content] : files) {
    for (std::string_view rest = path; !rest.empty();) {
      auto placement = read(std::string(take_until(rest, '/')));
      if (!placement) continue;
      if (!rest.empty()) placement->file = std::filesystem::path(placement->file) / rest;
      placement->is_record = placement->is_record && rest.empty();
      placements[path] = std::move(*placement);
      break;
    }
  }
  return placements;
}

}  // namespace heapgrade::batch::download_formats
