// Reads one archive with libarchive.
#pragma once

#include <memory>
#include <optional>

#include "grader/base/encoding.hpp"
#include "grader/base/files.hpp"

struct archive;

namespace heapgrade::unpack {

// Reads the entries of an in-memory zip or tar in turn, without touching the disk. Throws InputError if the
// archive is damaged or its stream unpacks to far more than `most_unpacked` bytes. The error's message names
// the archive and ends with `advice`.
class ArchiveReader {
 public:
  struct Entry {
    std::filesystem::path path;
    uint64_t size = 0;  // the size that the archive claims, which may be false
    bool is_folder = false;
    std::optional<std::string> link;  // the target, relative to the link's folder; "/dev" for a device
    std::string hazard;               // why the entry must not be unpacked: a bad path or a password
  };

  ArchiveReader(std::string name, std::string_view content, size_t most_unpacked, std::string advice);

  std::optional<Entry> next();
  // Returns the current entry's content, or nothing if it is over `limit` bytes.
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
