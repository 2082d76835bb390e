#include "grader/kit/template.hpp"

#include <boost/algorithm/string/replace.hpp>

#include "grader/base/text.hpp"

namespace heapgrade::kit {
namespace {

struct Branches {
  std::string first;
  std::string otherwise;
};

// Removes from `text` the lines up to the "@end" that matches the line just read, and splits them at "@else".
Branches take_branches(std::string_view& text) {
  Branches branches;
  std::string* current = &branches.first;
  for (int depth = 1; !text.empty();) {
    const std::string_view line = take_until(text, '\n');
    if (line.starts_with("@if ") || line.starts_with("@each ")) ++depth;
    if (line == "@end" && --depth == 0) break;
    if (line == "@else" && depth == 1) {
      current = &branches.otherwise;
    } else {
      current->append(line).append("\n");
    }
  }
  return branches;
}

}  // namespace

std::string filled_in(std::string_view text, const Settings& blanks) {
  std::string result;
  while (!text.empty()) {
    const bool is_whole_line = text.find('\n') != std::string_view::npos;
    std::string line(take_until(text, '\n'));
    if (!line.starts_with("@if ") && !line.starts_with("@each ")) {
      for (const auto& [name, value] : blanks) boost::replace_all(line, "@" + name + "@", value);
      result.append(line).append(is_whole_line ? "\n" : "");
      continue;
    }
    const std::string name = line.substr(line.find(' ') + 1);
    const Branches branches = take_branches(text);
    std::string_view value = blanks.at(name);
    if (line.starts_with("@if "))
      result += filled_in(value.empty() ? branches.otherwise : branches.first, blanks);
    for (Settings each = blanks; line.starts_with("@each ") && !value.empty();) {
      each[name] = take_until(value, '\n');
      result += filled_in(branches.first, each);
    }
  }
  return result;
}

FileSet kit_folder(const std::string& folder, const Settings& blanks) {
  FileSet files;
  for (const auto& [path, content] : kit_files()) {
    if (path.starts_with(folder)) files[path.substr(folder.size())] = filled_in(content, blanks);
  }
  return files;
}

}  // namespace heapgrade::kit
