// Reads one archive with libarchive.
#pragma once

#include <memory>
#include <optional>

#include "grader/base/encoding.hpp"
#include "grader/base/files.hpp"

struct archive;

namespace heapgrade::unpack {

// The entries of a zip or tar in memory, one after another. Nothing touches the disk. Throws InputError,
// naming the archive and ending with `advice`, if it is damaged or its compressed stream runs far past
// `most_unpacked` bytes.
class ArchiveReader {
 public:
  struct Entry {
    std::filesystem::path path;
    uint64_t size = 0;  // only a claim
    bool is_folder = false;
    std::optional<std::string> link;  // its target, from its own folder; a device is a link to nothing
    std::string hazard;  // why it must not be unpacked, if its path escapes or it needs a password
  };

  ArchiveReader(std::string name, std::string_view content, size_t most_unpacked, std::string advice);

  std::optional<Entry> next();
  // The current entry's content, or nothing if it is over `limit` bytes.
  std::optional<std::string> read(size_t limit);

  [[noreturn]] void refuse(const std::string& why) const;
  [[noreturn]] void refuse_size() const;

 private:
  void check(int status) const;
  void check_stream_length(uint64_t bytes) const;
  void check_gzip(std::string_view content) const;

  Utf8Locale locale_;
  std::string name_;
  size_t most_unpacked_;
  std::string advice_;
  std::unique_ptr<archive, int (*)(archive*)> archive_;
};

}  // namespace heapgrade::unpack
