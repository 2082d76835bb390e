// Reads Brightspace downloads. "USERID-FOLDERID - Full Name - Dec 20, 2026 1159 PM" names each attempt's
// folder, or starts each file's name. A group's name or a student's id may come before the full name.
#include <fmt/core.h>
#include <algorithm>
#include <array>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "server/batch/download_formats/readers.hpp"
#include "server/sheets/regex.hpp"

namespace heapgrade::batch::download_formats {
namespace {

Words between_dashes(const std::string& name) {
  constexpr std::string_view kDash = " - ";
  Words parts;
  size_t start = 0;
  for (size_t dash = 0; (dash = name.find(kDash, start)) != std::string::npos; start = dash + kDash.size())
    parts.push_back(name.substr(start, dash - start));
  parts.push_back(name.substr(start));
  return parts;
}

// Returns the time in the form "2026-12-20 23:59". Returns an empty string if the date is not in English, and
// nullopt if `text` is not a date.
std::optional<std::string> read_brightspace_time(const std::string& text) {
  static const sheets::Regex time(R"((.*)\b(20\d\d),? (\d\d?)[:_h ]?(\d\d)\W*(?:([ap])\.?m\.?)?)");
  static const sheets::Regex date(R"((?:([a-z]{3})[a-z]*\.? (\d\d?)|(\d\d?) ([a-z]{3})[a-z]*\.?),? )");
  constexpr std::array<std::string_view, 12> kMonths{"jan", "feb", "mar", "apr", "may", "jun",
                                                     "jul", "aug", "sep", "oct", "nov", "dec"};
  const std::string lower = lowercase(text);
  const auto time_match = lower.size() > 60 ? std::nullopt : time.match_whole(lower);
  if (!time_match) return std::nullopt;
  const Words& clock = time_match->groups;
  const auto date_match = date.match_whole(clock[1]);
  if (!date_match) return "";
  const Words& day = date_match->groups;
  const auto month = std::ranges::find(kMonths, day[1] + day[4]) - kMonths.begin() + 1;
  if (month > std::ssize(kMonths)) return "";
  int64_t hour = parse_integer(clock[3]).value_or(0);
  if (!clock[5].empty()) hour = (hour % 12) + (clock[5] == "p" ? 12 : 0);
  return fmt::format("{}-{:02}-{:0>2} {:02}:{}", clock[2], month, day[2] + day[3], hour, clock[4]);
}

std::optional<FilePlacement> read_brightspace_name(const std::string& name) {
  const Words parts = between_dashes(name);
  const Words ids = split(parts[0], '-');
  if (ids.size() != 2 || !std::ranges::all_of(ids, is_number)) return std::nullopt;
  for (size_t date = 2; date < parts.size(); ++date) {
    const std::optional<std::string> time = read_brightspace_time(parts[date]);
    if (!time) continue;
    return FilePlacement{.student = parts[1] + "_" + ids[0],
                         .people = {{.full_name = parts[date - 1],
                                     .lms_id = ids[0],
                                     .alias = joined(parts, 1, date - 1, " - "),
                                     .may_be_group = true}},
                         .file = joined(parts, date + 1, parts.size(), " - "),
                         .attempt = time->empty() ? parts[date] : *time,
                         .sent_at = *time};
  }
  return std::nullopt;
}

void check_attempts_have_an_order(const Placements& placements) {
  std::map<std::string, const FilePlacement*> firsts;
  for (const auto& [path, one] : placements) {
    const FilePlacement& other = *firsts.emplace(one.student, &one).first->second;
    if (one.attempt != other.attempt && (one.sent_at.empty() || other.sent_at.empty()))
      throw InputError(fmt::format(
          "There is no telling whether {}'s attempt of \"{}\" or of \"{}\" is the later. Download them with "
          "Brightspace set to English, or delete the earlier attempts.",
          one.student, other.attempt, one.attempt));
  }
}

}  // namespace

Placements brightspace(const FileSet& files, const SubmissionRules& /*rules*/) {
  Placements placements = by_component(files, read_brightspace_name);
  // Treat the download as not Brightspace's unless about half of the files match. Do so before the check
  // below, which can throw: otherwise one student's file names could make another LMS's download fail.
  if (placements.empty() || (placements.size() + 1) * 2 < files.size()) return {};
  check_attempts_have_an_order(placements);
  for (const auto& [path, content] : files) {
    if (file_name(path) == "index.html") placements.emplace(path, FilePlacement{.is_record = true});
  }
  return placements;
}

}  // namespace heapgrade::batch::download_formats
