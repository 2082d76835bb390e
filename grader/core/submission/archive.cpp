#include "grader/core/submission/archive.hpp"

#include <algorithm>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/sandbox/unpacker.hpp"
#include "grader/core/submission/links.hpp"

namespace heapgrade {
namespace {

// In heapgrade-unpack's reply, an archive entry may take this many bytes besides its content: for its path,
// its link target or message, and its numbers.
constexpr uint64_t kMostBytesBesideContent = 8192;
constexpr size_t kFieldsInAnEntry = 4;

bool stays_inside(const std::filesystem::path& path) {
  return !path.is_absolute() && std::count(path.begin(), path.end(), "..") == 0;
}

}  // namespace

FileSet files_in_reply(ByteFields reply) {
  check_reply(reply.size() % 2 == 0);
  FileSet files;
  for (size_t i = 0; i < reply.size(); i += 2) {
    const std::string path = printable_line(reply[i], kMostBytesBesideContent);
    check_reply(!path.empty() && stays_inside(path));
    files[path] = std::move(reply[i + 1]);
  }
  return files;
}

FileSet unpack_archives(const FileSet& files) {
  const auto is_packed = [](const auto& file) {
    return is_archive(file.second) && !is_office_document(file.first);
  };
  if (std::ranges::none_of(files, is_packed)) {
    FileSet plain = files;
    resolve_links(plain, kMaxUnpackedBytes);
    return plain;
  }
  std::vector<std::string_view> request{kUnpackUploadTask};
  uint64_t most_bytes = kMaxUnpackedBytes + kMaxArchiveEntries * kMostBytesBesideContent;
  for (const auto& [name, content] : files) {
    if (!stays_inside(name))
      throw InputError("The name " + printable_line(name) + " leads outside the upload. Rename the file.");
    request.insert(request.end(), {name, content});
    most_bytes += content.size() + kMostBytesBesideContent;
  }
  return files_in_reply(ask_unpacker(request, most_bytes));
}

ArchiveListing listing_in_reply(ByteFields reply, const ArchiveLimits& limits) {
  using Kind = ArchiveEntry::Kind;
  check_reply(reply.size() % kFieldsInAnEntry == 1 && reply.size() / kFieldsInAnEntry <= limits.entries);
  ArchiveListing listing{.end = static_cast<ArchiveListing::End>(number_in_reply(
                             reply.back(), static_cast<uint64_t>(ArchiveListing::End::too_many_bytes)))};
  for (size_t i = 0; i + 1 < reply.size(); i += kFieldsInAnEntry) {
    ArchiveEntry entry{
        printable_line(reply[i], kMostBytesBesideContent),
        static_cast<Kind>(number_in_reply(reply[i + 1], static_cast<uint64_t>(Kind::unreadable))),
        number_in_reply(reply[i + 2]), std::move(reply[i + 3])};
    check_reply(entry.kind == Kind::unsafe || stays_inside(entry.path));
    if (entry.kind >= Kind::unsafe) entry.text = printable_line(entry.text, kMostBytesBesideContent);
    listing.entries.push_back(std::move(entry));
  }
  return listing;
}

ArchiveListing list_archive(const std::string& name, std::string_view content, const ArchiveLimits& limits,
                            const std::string& advice) {
  return listing_in_reply(
      ask_unpacker({kListArchiveTask, name, content, advice, std::to_string(limits.entries),
                    std::to_string(limits.bytes), std::to_string(limits.entry_bytes)},
                   limits.bytes + (limits.entries + 1) * kMostBytesBesideContent),
      limits);
}

}  // namespace heapgrade
