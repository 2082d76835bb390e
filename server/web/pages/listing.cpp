#include "server/web/pages/listing.hpp"

#include "grader/base/text.hpp"

namespace heapgrade::web {
namespace {

constexpr size_t kMaxLinesShown = 5000;
constexpr size_t kMaxCompilerErrors = 5;
constexpr uint64_t kLinesAround = 3;

}  // namespace

Listing::Listing(const FileSet& sources) {
  for (const auto& [name, content] : sources) {
    for (std::string_view rest = content; !rest.empty();) lines_[name].push_back(take_until(rest, '\n'));
  }
}

void Listing::annotate(const std::string& file, uint64_t line, const std::string& remark) {
  remarks_[{file, line}].insert(remark);
}

// Reads lines of the form "mm.c:12:5: error: ...".
std::vector<Excerpt> Listing::take_compiler_output(std::string_view output) {
  std::vector<std::pair<std::string, uint64_t>> places;
  while (!output.empty()) {
    std::string_view message = take_until(output, '\n');
    const std::string file(take_until(message, ':'));
    const auto line = static_cast<uint64_t>(parse_integer(take_until(message, ':')).value_or(0));
    if (line == 0 || !parse_integer(take_until(message, ':'))) continue;
    annotate(file, line, std::string(trim(message)));
    const bool is_new = places.empty() || places.back() != std::pair(file, line);
    if (message.find("error:") != std::string_view::npos && is_new && places.size() < kMaxCompilerErrors)
      places.emplace_back(file, line);
  }
  std::vector<Excerpt> excerpts;
  for (const auto& [file, line] : places) {
    if (auto found = excerpt(file, line)) excerpts.push_back(std::move(*found));
  }
  return excerpts;
}

std::optional<Excerpt> Listing::excerpt(const std::string& file, uint64_t line) const {
  if (!lines_.contains(file) || line == 0 || line > lines_.at(file).size()) return std::nullopt;
  return Excerpt{file, lines(file, line - std::min(line - 1, kLinesAround), line + kLinesAround)};
}

std::vector<Excerpt> Listing::whole() const {
  std::vector<Excerpt> files;
  size_t room = kMaxLinesShown;
  for (const auto& [file, all] : lines_) {
    files.push_back({.file = file, .lines = lines(file, 1, room), .is_cut = all.size() > room});
    room -= std::min(room, all.size());
  }
  return files;
}

std::vector<CodeLine> Listing::lines(const std::string& file, uint64_t first, uint64_t last) const {
  const std::vector<std::string_view>& all = lines_.at(file);
  std::vector<CodeLine> shown;
  for (uint64_t number = first; number <= std::min<uint64_t>(last, all.size()); ++number) {
    shown.push_back({.number = number, .code = printable_line(all[number - 1], 500)});
    if (const auto remarks = remarks_.find({file, number}); remarks != remarks_.end())
      shown.back().remarks.assign(remarks->second.begin(), remarks->second.end());
  }
  return shown;
}

}  // namespace heapgrade::web
