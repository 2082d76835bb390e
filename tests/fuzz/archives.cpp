// Archives, as a submission and as an LMS's download.
#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/links.hpp"
#include "grader/core/submission/submission.hpp"
#include "server/batch/download_files.hpp"
#include "tests/fuzz/targets.hpp"

namespace heapgrade::fuzz {
namespace {

void expect_inside(const FileSet& files) {
  for (const auto& [name, content] : files) {
    const std::filesystem::path path(name);
    expect_printable(name);
    expect(!path.is_absolute() && std::count(path.begin(), path.end(), "..") == 0);
  }
}

// Each line is PATH=CONTENT, or PATH>TARGET for a link.
FileSet listed_files(std::string_view lines) {
  FileSet files;
  while (!lines.empty()) {
    const std::string_view line = take_until(lines, '\n');
    const size_t mark = line.find_first_of("=>");
    if (mark == 0 || mark == std::string::npos) continue;
    const std::string_view rest = line.substr(mark + 1);
    files[printable_line(line.substr(0, mark))] = line[mark] == '>' ? link_content(rest) : std::string(rest);
  }
  return files;
}

}  // namespace

// What is no archive is taken as a list of files to put in one, since few changes get past the checksums.
void archives(std::string_view input) {
  const std::string archive =
      is_archive(input) ? std::string(input) : write_archive(listed_files(input), ArchiveKind::tar);
  or_refusal([&] {
    const FileSet files = unpack_archives({{"sent.tar", archive}});
    expect_inside(files);
    expect_inside(select_sources({.sources = {"mm.c"}}, files).files);
  });
  or_refusal([&] {
    const batch::DownloadFiles downloaded = batch::unpack_download("class.zip", archive);
    expect_inside(downloaded.files);
    for (const batch::Unplaced& each : downloaded.unplaced) expect_printable(each.path + each.reason);
  });
}

}  // namespace heapgrade::fuzz
