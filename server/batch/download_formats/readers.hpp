// Declares one reader for each download layout, and the functions that the readers share. A reader returns a
// placement for each path that follows its layout.
#pragma once

#include "server/batch/download_formats/layouts.hpp"

namespace heapgrade::batch::download_formats {

using Placements = std::map<std::string, FilePlacement>;
using Words = std::vector<std::string>;

Placements autolab(const FileSet& files, const SubmissionRules& rules);
Placements blackboard(const FileSet& files, const SubmissionRules& rules);
Placements brightspace(const FileSet& files, const SubmissionRules& rules);
Placements canvas(const FileSet& files, const SubmissionRules& rules);
Placements classroom(const FileSet& files, const SubmissionRules& rules);
Placements folders(const FileSet& files, const SubmissionRules& rules);
Placements gradescope(const FileSet& files, const SubmissionRules& rules);
Placements moodle(const FileSet& files, const SubmissionRules& rules);

bool is_number(const std::string& text);
Words split(std::string_view text, char separator);
std::string joined(const Words& words, size_t from, size_t to, std::string_view separator);
bool is_lab_file(const SubmissionRules& rules, const std::string& name);
std::string file_name(const std::string& path);

// Places each file by the first component of its path that `read` accepts, and appends the rest of the path
// to the file's name. Downloads are often repacked, so the component that the LMS named may be at any depth.
Placements by_component(const FileSet& files,
                        const std::function<std::optional<FilePlacement>(const std::string&)>& read);

}  // namespace heapgrade::batch::download_formats
