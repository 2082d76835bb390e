#include "server/batch/download.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/core/submission/upload.hpp"
#include "server/batch/download_formats/layouts.hpp"

namespace heapgrade::batch {
namespace {

using Placements = std::map<std::string, FilePlacement>;

// Works out which LMS's way of naming files (layout) the download follows, and returns it with each file's
// placement: whose work the file is. A student may happen to name a file as an LMS would, so a layout must
// match at least half of the files. The last layout is the fallback.
std::pair<const DownloadLayout*, Placements> recognise(const FileSet& files, const SubmissionRules& rules) {
  for (const DownloadLayout& layout : layouts().first(layouts().size() - 1)) {
    Placements placements = layout.place(files, rules);
    if (!placements.empty() && placements.size() * 2 >= files.size()) return {&layout, std::move(placements)};
  }
  return {&layouts().back(), layouts().back().place(files, rules)};
}

// If the download holds only an archive of another download, replaces its files with that archive's and
// returns true. An archive of one student's work is left packed.
bool unwrap(DownloadFiles& downloaded, const SubmissionRules& rules) {
  if (downloaded.files.size() != 1 || !is_archive(downloaded.files.begin()->second) ||
      recognise(downloaded.files, rules).first != &layouts().back())
    return false;
  DownloadFiles inner = unpack_download(downloaded.files.begin()->first, downloaded.files.begin()->second);
  const auto [layout, placements] = recognise(inner.files, rules);
  std::set<std::string> students;
  for (const auto& [path, placement] : placements) students.insert(placement.student);
  const bool is_one_student = std::ranges::any_of(inner.files, [&](const auto& file) {
    return file.first == rules.sources.front() ||
           (students.size() == 1 && file.first.ends_with(rules.sources.front()));
  });
  if (layout == &layouts().back() && is_one_student) return false;
  downloaded.files = std::move(inner.files);
  downloaded.empty_folders = std::move(inner.empty_folders);
  downloaded.unplaced.insert(downloaded.unplaced.end(), inner.unplaced.begin(), inner.unplaced.end());
  return true;
}

using Placed = std::pair<std::string, FilePlacement>;

void keep_earlier(HandIn& hand_in, const Placed& placed, DownloadFiles& downloaded) {
  const auto& [path, place] = placed;
  if (place.sent_at.empty() || place.file.empty() || !place.refusal.empty()) return;
  if (hand_in.earlier.empty() || hand_in.earlier.back().sent_at != place.sent_at)
    hand_in.earlier.push_back({place.sent_at});
  EarlierAttempt& attempt = hand_in.earlier.back();
  try {
    if (attempt.files.contains(place.file)) return;
    add_to_upload(attempt.files, place.file, std::move(downloaded.files.at(path)));
    attempt.paths.push_back(path);
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): it stays among the unplaced
  }
}

HandIn gather(std::vector<Placed> placed, DownloadFiles& downloaded, EarlierAttempts earlier) {
  // Sort the newest attempt first. Within an attempt, put the gradable files first, so that the other files
  // are the ones left out if the upload limit is reached.
  std::ranges::stable_sort(placed, std::greater(), [](const Placed& each) {
    const FilePlacement& place = each.second;
    return std::tuple(place.attempt, may_be_graded(place.file), has_archive_name(place.file), place.version);
  });
  const FilePlacement& newest = placed.front().second;
  HandIn hand_in{newest.student, newest.people};
  hand_in.sent_at = newest.sent_at;
  for (const auto& [path, place] : placed) {
    if (place.is_record) continue;
    std::string reason = place.file.empty() ? "its name does not say what file it is" : place.refusal;
    if (place.attempt != newest.attempt) {
      reason = "a later attempt was graded";
      if (earlier == EarlierAttempts::kept) keep_earlier(hand_in, {path, place}, downloaded);
    }
    if (hand_in.files.contains(place.file)) reason = "a later copy was graded";
    try {
      const size_t before = hand_in.files.size();
      if (reason.empty()) add_to_upload(hand_in.files, place.file, std::move(downloaded.files.at(path)));
      if (reason.empty() && hand_in.files.size() == before) reason = "an identical copy was graded";
    } catch (const InputError& error) {
      reason = error.what();
    }
    if (!reason.empty()) downloaded.unplaced.push_back({path, reason});
    hand_in.late = hand_in.late || (reason.empty() && place.late);
  }
  return hand_in;
}

// Returns whether an empty folder is inside one student's work. Any other empty folder may be a student's
// whole submission, and must be reported.
bool lies_in_one_students_work(const std::string& folder, const Placements& placements) {
  const std::string parent = std::filesystem::path(folder).parent_path().parent_path();
  const auto first = placements.lower_bound(parent + '/');
  const auto end = placements.lower_bound(parent + static_cast<char>('/' + 1));
  return !parent.empty() && first != end && first->second.student == std::prev(end)->second.student &&
         first->first.find(first->second.student) < parent.size();
}

// If the download is GitHub Classroom's ASSIGNMENT-submissions folder itself, puts that folder's name back at
// the front of each path. Repositories are named ASSIGNMENT-LOGIN, and only the folder's name shows where the
// login begins.
void restore_classroom_folder(DownloadFiles& downloaded) {
  const size_t suffix = downloaded.name.rfind(kClassroomSuffix);
  if (suffix == std::string::npos) return;
  const std::string assignment = downloaded.name.substr(0, suffix);
  const std::string folder = fmt::format("{}{}/", assignment, kClassroomSuffix);
  const auto is_cloned = [&](const auto& file) {
    return file.first.starts_with(assignment + "-") && !file.first.starts_with(folder) &&
           file.first.find('/') != std::string::npos;
  };
  if (std::ranges::count_if(downloaded.files, is_cloned) * 2 <= std::ssize(downloaded.files)) return;
  FileSet files;
  for (auto& [path, content] : downloaded.files) files[folder + path] = std::move(content);
  downloaded.files = std::move(files);
  for (std::string& empty : downloaded.empty_folders) empty.insert(0, folder);
}

void check_metadata_was_read(const DownloadFiles& downloaded) {
  for (const auto& [path, reason] : downloaded.unplaced) {
    const std::string folders = path.substr(0, path.rfind('/') + 1) + "submission_";
    const auto next = downloaded.files.lower_bound(folders);
    if (std::filesystem::path(path).filename() == kGradescopeMetadata && next != downloaded.files.end() &&
        next->first.starts_with(folders) && !downloaded.files.contains(path))
      throw InputError(
          fmt::format("{} cannot be read ({}), so there is no telling whose work is whose.", path, reason));
  }
}

}  // namespace

Download sort_download(DownloadFiles downloaded, const SubmissionRules& rules, EarlierAttempts earlier) {
  restore_classroom_folder(downloaded);
  for (int depth = 0; depth < kMaxArchiveDepth && unwrap(downloaded, rules);) ++depth;
  const auto [layout, placements] = recognise(downloaded.files, rules);
  if (layout == &layouts().back()) check_metadata_was_read(downloaded);

  std::map<std::string, std::vector<Placed>> by_student;
  for (const auto& [path, content] : downloaded.files) {
    const auto found = placements.find(path);
    if (found == placements.end() || (found->second.student.empty() && !found->second.is_record)) {
      downloaded.unplaced.push_back({path, "its name does not say whose it is"});
    } else if (!found->second.student.empty()) {
      by_student[found->second.student].emplace_back(*found);
    }
  }
  for (const std::string& folder : downloaded.empty_folders) {
    if (!lies_in_one_students_work(folder, placements))
      downloaded.unplaced.push_back({folder, "it holds no files"});
  }
  Download download{std::string(layout->name)};
  for (auto& [student, placed] : by_student)
    download.hand_ins.push_back(gather(std::move(placed), downloaded, earlier));
  download.unplaced = std::move(downloaded.unplaced);
  std::ranges::sort(download.unplaced, {}, &Unplaced::path);
  return download;
}

}  // namespace heapgrade::batch
