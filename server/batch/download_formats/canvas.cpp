// Reads Canvas downloads. Files are named lastfirst[_LATE]_USERID_ATTACHMENTID_file, or
// [LATE_]anon_ID_ATTACHMENTID_file. A group's files have the group's name and the id of one member.
#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/submission/submission.hpp"
#include "server/batch/download_formats/readers.hpp"
#include "server/sheets/regex.hpp"

namespace heapgrade::batch::download_formats {
namespace {

// Removes the suffix that Canvas adds when a file is sent again: mm.c becomes mm-1.c, and so on up to mm-7.c,
// and then mm-UUID.c.
std::string without_resend_mark(const std::string& name, const SubmissionRules& rules) {
  constexpr size_t kUuidMarkBytes = 37;
  static const sheets::Regex uuid("-[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");
  for (const size_t found : {name.find('.'), name.rfind('.')}) {
    const size_t dot = std::min(found, name.size());
    if (dot > kUuidMarkBytes && uuid.match_whole(name.substr(dot - kUuidMarkBytes, kUuidMarkBytes)))
      return name.substr(0, dot - kUuidMarkBytes) + name.substr(dot);
    const size_t dash = name.rfind('-', dot);
    if (dash == std::string::npos || !is_number(name.substr(dash + 1, dot - dash - 1))) continue;
    const std::string plain = name.substr(0, dash) + name.substr(dot);
    if (is_lab_file(rules, plain) || plain.ends_with(".h") || has_archive_name(plain)) return plain;
  }
  return name;
}

bool is_text_entry(const Words& words, size_t id) {
  return id + 2 == words.size() && (words.back() == "text.html" || words.back() == "link.html");
}

bool may_be_user_id(const Words& words, size_t id) {
  if (id + 1 >= words.size()) return false;
  const bool is_file = id + 2 < words.size() && is_number(words[id + 1]);
  return (words[id - 1] == "anon" || is_number(words[id])) && (is_file || is_text_entry(words, id));
}

// Returns the indexes of the words that could be the user's id. There are several if the sender's name ends
// in a number, as team_2 does, or if the file's name begins with one.
std::vector<size_t> user_id_places(const Words& words) {
  size_t id = 1;
  while (id < words.size() && !may_be_user_id(words, id)) ++id;
  std::vector<size_t> places;
  for (; may_be_user_id(words, id); ++id) {
    places.push_back(id);
    if (words[id - 1] == "anon" || lowercase(words[id - 1]) == "late") break;
  }
  return places;
}

// The number of digits in a user id and in an attachment id. Within a course, ids of one kind have similar
// lengths, which helps to tell the two kinds apart in a file's name.
struct IdLengths {
  int64_t user = 0;
  int64_t attachment = 0;
};

std::optional<IdLengths> usual_id_lengths(const FileSet& files) {
  std::vector<IdLengths> all;
  for (const auto& [path, content] : files) {
    const Words words = split(file_name(path), '_');
    const std::vector<size_t> places = user_id_places(words);
    if (places.size() == 1 && !is_text_entry(words, places[0]))
      all.push_back({std::ssize(words[places[0]]), std::ssize(words[places[0] + 1])});
  }
  if (all.empty()) return std::nullopt;
  std::ranges::sort(all, {}, &IdLengths::user);
  return all[all.size() / 2];
}

// Scores how unlikely `words[id]` is to be the user's id; the lowest score wins. If the usual lengths are
// unknown, a number of one or two digits is assumed to be part of a group's name.
int64_t oddness_as_id(const Words& words, size_t id, const std::optional<IdLengths>& usual) {
  if (!usual) return words[id].size() <= 2 ? 1 : 0;
  return std::abs(std::ssize(words[id]) - usual->user) +
         (is_text_entry(words, id) ? 0 : std::abs(std::ssize(words[id + 1]) - usual->attachment));
}

FilePlacement read_canvas_name(const Words& words, size_t id, const SubmissionRules& rules) {
  Words who(words.begin(), words.begin() + static_cast<ptrdiff_t>(id));
  FilePlacement placement{.late = std::erase(who, "LATE") + std::erase(who, "late") > 0};
  placement.student = join(who, "_") + "_" + words[id];
  placement.people = {
      words[id - 1] == "anon"
          ? sheets::Person{}
          : sheets::Person{.full_name = join(who, " "), .lms_id = words[id], .may_be_group = true}};
  placement.version = parse_integer(words[id + 1]).value_or(0);
  if (is_text_entry(words, id)) {
    placement.file = words.back();
    placement.refusal = "it is a text entry or a link, not an uploaded file";
  } else {
    placement.file = without_resend_mark(joined(words, id + 2, words.size(), "_"), rules);
  }
  return placement;
}

}  // namespace

Placements canvas(const FileSet& files, const SubmissionRules& rules) {
  const std::optional<IdLengths> usual = usual_id_lengths(files);
  Placements placements;
  for (const auto& [path, content] : files) {
    // Only the file's own name is parsed, because a folder such as submissions_2026_12_20 has the same form.
    const Words words = split(file_name(path), '_');
    const std::vector<size_t> places = user_id_places(words);
    if (places.empty()) continue;
    const size_t id =
        std::ranges::min(places, {}, [&](size_t each) { return oddness_as_id(words, each, usual); });
    placements[path] = read_canvas_name(words, id, rules);
  }
  return placements;
}

}  // namespace heapgrade::batch::download_formats
