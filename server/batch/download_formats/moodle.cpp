#include <algorithm>

#include "server/batch/download_formats/readers.hpp"

namespace heapgrade::batch::download_formats {
namespace {

// Parses "Full Name_PARTICIPANTID_assignsubmission_file[_]", which names a folder or starts a file's name. A
// group's work has the group's name and number instead. Students who are in no group share one name, with no
// number.
std::optional<FilePlacement> read_moodle_name(const std::string& name) {
  const Words words = split(name, '_');
  const auto mark = static_cast<size_t>(std::ranges::find(words, "assignsubmission") - words.begin());
  if (mark == 0 || mark + 1 >= words.size()) return std::nullopt;
  const bool is_numbered = mark > 1;
  if (is_numbered && !is_number(words[mark - 1])) return std::nullopt;
  return FilePlacement{
      .student = joined(words, 0, mark, "_"),
      .people = {{.full_name = joined(words, 0, is_numbered ? mark - 1 : mark, " "),
                  .participant_id = is_numbered ? words[mark - 1] : "",
                  .may_be_group = true}},
      .file = joined(words, mark + 2, words.size(), "_"),
      .refusal = words[mark + 1] == "file" ? "" : "it is a text entry, not an uploaded file"};
}

}  // namespace

Placements moodle(const FileSet& files, const SubmissionRules& /*rules*/) {
  return by_component(files, read_moodle_name);
}

}  // namespace heapgrade::batch::download_formats
