// Reads the fallback layout, in which each student has one folder, archive or source file named after them.
#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/submission/submission.hpp"
#include "server/batch/download_formats/readers.hpp"

namespace heapgrade::batch::download_formats {
namespace {

// Returns the path of the outer folders that wrap the whole download, and so name no student. Loose files
// beside such a folder are not treated as work.
std::string wrapper_of(const FileSet& files, const SubmissionRules& rules) {
  std::string prefix;
  while (true) {
    std::set<std::string> folders;
    bool holds_work = false;
    std::set<size_t> depths;  // the depths at which the lab's files were found
    for (const auto& [path, content] : files) {
      if (!path.starts_with(prefix)) continue;
      const Words parts = split(std::string_view(path).substr(prefix.size()), '/');
      if (parts.size() > 1) folders.insert(parts[0]);
      if (!parts.empty() && is_lab_file(rules, parts.back())) depths.insert(parts.size());
      holds_work = holds_work || (parts.size() == 1 && (has_archive_name(path) || path.ends_with(".c")));
    }
    if (folders.size() != 1 || holds_work || depths == std::set<size_t>{2}) return prefix;
    prefix += *folders.begin() + "/";
  }
}

}  // namespace

Placements folders(const FileSet& files, const SubmissionRules& rules) {
  const std::string wrapper = wrapper_of(files, rules);
  Placements placements;
  for (const auto& [path, content] : files) {
    if (!path.starts_with(wrapper)) continue;
    std::string_view file = std::string_view(path).substr(wrapper.size());
    std::string student(take_until(file, '/'));
    if (file.empty()) {
      const bool is_work = has_archive_name(student) || is_cxx_source(student) ||
                           lowercase(student).ends_with(".c") || student.ends_with(".so");
      if (!is_work || is_lab_file(rules, student)) continue;
      file = std::string_view(path).substr(wrapper.size());
      student = std::filesystem::path(student).stem();
      if (student.ends_with(".tar")) student = std::filesystem::path(student).stem();
    }
    placements[path] = {
        .student = student, .people = {{.alias = student, .may_be_group = true}}, .file = std::string(file)};
  }
  return placements;
}

}  // namespace heapgrade::batch::download_formats
