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

// Replaces each archive among `files` with a folder of the same name. It all happens in memory, so no entry
// ever touches the disk, and links are resolved as links.hpp says. Throws InputError for a path that escapes,
// or an archive that is damaged or past the limits. If it lies beside source in another archive, as an old
// handout in a repository does, it is left out instead. If there is no archive, no process is started.
FileSet unpack_archives(const FileSet& files);

struct ArchiveEntry {
  enum class Kind : uint8_t {
    file,
    folder,
    link,        // `text` is its target, from its own folder; a device is a link to nothing
    too_large,   // its content has not been read
    unsafe,      // `text` completes "the archive ...": its path escapes, or it needs a password
    unreadable,  // `text` is a whole message
  };
  std::filesystem::path path;
  Kind kind = Kind::file;
  uint64_t size = 0;  // as the archive claims it
  std::string text;   // a file's content
};

struct ArchiveLimits {
  uint64_t entries = 0;
  uint64_t bytes = 0;        // of all entries together, whether or not they are read
  uint64_t entry_bytes = 0;  // a larger entry is listed without its content
};

struct ArchiveListing {
  enum class End : uint8_t { complete, too_many_entries, too_many_bytes };
  std::vector<ArchiveEntry> entries;
  End end = End::complete;
};

// Lists one archive, and leaves any archives inside it unopened. If it is damaged, this throws an InputError
// that names it and ends with `advice`.
ArchiveListing list_archive(const std::string& name, std::string_view content, const ArchiveLimits& limits,
                            const std::string& advice);

// These check the helper's replies to the two requests above.
FileSet files_in_reply(ByteFields reply);
ArchiveListing listing_in_reply(ByteFields reply, const ArchiveLimits& limits);

// Whether a file should be executable wherever we write it.
bool is_program(std::string_view content);

enum class ArchiveKind : uint8_t { zip, tar };
std::string write_archive(const FileSet& files, ArchiveKind kind);

}  // namespace heapgrade
