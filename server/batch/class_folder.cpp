#include "server/batch/class_folder.hpp"

#include <fmt/core.h>

#include "grader/base/encoding.hpp"

#include "grader/base/text.hpp"
#include "grader/core/report/json.hpp"
#include "grader/core/report/redact.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/formats/text.hpp"

namespace heapgrade::batch {

ClassFolder::ClassFolder(const Lab& lab) : lab_(lab) {
  for (const auto& [name, content] : lab.folder("starter")) files_["base-code/" + name] = content;
}

void ClassFolder::add(const std::string& student, const Report& report, const FileSet& upload) {
  const std::string name = unique_name(student);
  const Report shown = redact(report);
  files_["reports/" + name + ".txt"] = formats::to_text(shown, false);
  files_["reports/" + name + ".json"] = to_json(shown);
  for (auto& [path, content] : readable_files(lab_.submission, upload))
    files_[fmt::format("sources/{}/{}", name, path)] = std::move(content);
}

// Returns a file name for `student` that is safe in any shell, and unique even on a case-insensitive file
// system.
std::string ClassFolder::unique_name(const std::string& student) {
  std::string base;
  for (const char c : student.substr(0, 120)) {
    const bool inner_mark = !base.empty() && (c == '-' || c == '.' || c == '@');
    base += std::isalnum(static_cast<unsigned char>(c)) != 0 || c < 0 || inner_mark ? c : '_';
  }
  while (!is_utf8(base)) base.pop_back();
  std::string name = base;
  for (int copy = 2; name.empty() || !taken_.insert(lowercase(name)).second; ++copy)
    name = fmt::format("{}_{}", base, copy);
  return name;
}

}  // namespace heapgrade::batch
