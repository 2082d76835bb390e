// Archives, as a submission and as an LMS's download.
#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/compile/prebuilt.hpp"
#include "grader/core/sandbox/unpacker.hpp"
#include "grader/core/submission/archive.hpp"
#include "grader/core/submission/links.hpp"
#include "grader/core/submission/submission.hpp"
#include "grader/untrusted/unpack/tasks.hpp"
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

// Does the helper's work in this process, where the fuzzer can watch it.
ByteFields reply_to(ByteFields request) {
  ByteFields reply;
  unpack::do_task(std::move(request), [&](std::string_view field) { reply.emplace_back(field); });
  return reply;
}

constexpr ArchiveLimits kListLimits{1000, 1 << 20, 1 << 16};

void expect_safe(const ArchiveListing& listing) {
  for (const ArchiveEntry& entry : listing.entries) {
    if (entry.kind >= ArchiveEntry::Kind::unsafe) expect_printable(entry.path.string() + entry.text);
    if (entry.kind != ArchiveEntry::Kind::unsafe) expect_inside({{entry.path, ""}});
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
    const FileSet files = files_in_reply(reply_to({std::string(kUnpackUploadTask), "sent.tar", archive}));
    expect_inside(files);
    expect_inside(select_sources({.sources = {"mm.c"}}, files).files);
  });
  or_refusal([&] {
    expect_safe(
        listing_in_reply(reply_to({std::string(kListArchiveTask), "class.zip", archive, "",
                                   std::to_string(kListLimits.entries), std::to_string(kListLimits.bytes),
                                   std::to_string(kListLimits.entry_bytes)}),
                         kListLimits));
  });
}

// What a helper that has been taken over might write. The input is read both as a file of fields and as a
// field to a line.
void unpacker_replies(std::string_view input) {
  ByteFields lines;
  for (std::string_view rest = input; !rest.empty();) lines.emplace_back(take_until(rest, '\n'));
  for (const ByteFields& reply :
       {read_fields(memory_file("reply", input), 100).value_or(ByteFields()), lines}) {
    for (const std::function<void()>& read : std::initializer_list<std::function<void()>>{
             [&] { expect_inside(files_in_reply(reply)); },
             [&] { expect_safe(listing_in_reply(reply, kListLimits)); },
             [&] { expect(plugin_in_reply(reply).last_segment <= kMaxMappedBytes); }}) {
      try {
        read();
      } catch (const std::runtime_error& nonsense) {
        expect_printable(nonsense.what());
      }
    }
  }
}

}  // namespace heapgrade::fuzz
