// Reads and writes zip and tar files. The reading is done in the sandbox, as sandbox/unpacker.hpp describes.
#pragma once

#include <string_view>

#include "grader/base/fields.hpp"
#include "grader/base/files.hpp"
#include "grader/core/submission/file_kind.hpp"

namespace heapgrade {

constexpr size_t kMaxUnpackedBytes = size_t{64} << 20;
constexpr size_t kMaxArchiveEntries = 5000;
constexpr int kMaxArchiveDepth = 3;
constexpr size_t kMaxArchivePathBytes = 1024;

// Replaces each archive among `files` with a folder of the same name. Unpacking happens in memory, so no
// entry touches the disk, and links are resolved as links.hpp describes. Throws InputError for a path that
// escapes, or for an archive that is damaged or over the limits. But if such an archive lies beside source
// inside another archive, like an old handout in a repository, it is just left out. If there is no archive,
// no process is started.
FileSet unpack_archives(const FileSet& files);

struct ArchiveEntry {
  enum class Kind : uint8_t {
    file,
    folder,
    link,        // `text` is the target, relative to the link's folder; a device is a link to nothing
    too_large,   // its content has not been read
    unsafe,      // `text` completes "the archive ...": its path escapes, or it needs a password
    unreadable,  // `text` is a whole message
  };
  std::filesystem::path path;
  Kind kind = Kind::file;
  uint64_t size = 0;  // the size that the archive claims
  std::string text;   // a file's content
};

struct ArchiveLimits {
  uint64_t entries = 0;
  uint64_t bytes = 0;        // the total of all entries, whether or not they are read
  uint64_t entry_bytes = 0;  // a larger entry is listed without its content
};

struct ArchiveListing {
  enum class End : uint8_t { complete, too_many_entries, too_many_bytes };
  std::vector<ArchiveEntry> entries;
  End end = End::complete;
};

// Lists one archive, and leaves any archives inside it unopened. If the archive is damaged, the InputError
// names it and ends with `advice`.
ArchiveListing list_archive(const std::string& name, std::string_view content, const ArchiveLimits& limits,
                            const std::string& advice);

// These functions validate heapgrade-unpack's replies to unpack_archives and list_archive.
FileSet files_in_reply(ByteFields reply);
ArchiveListing listing_in_reply(ByteFields reply, const ArchiveLimits& limits);

// Returns whether a file should be marked executable when we write it.
bool is_program(std::string_view content);

enum class ArchiveKind : uint8_t { zip, tar };
std::string write_archive(const FileSet& files, ArchiveKind kind);

}  // namespace heapgrade
