#include "grader/base/fields.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "grader/base/error.hpp"

namespace heapgrade {
namespace {

// Reads `count` bytes at `offset`, and returns whether all were there. One pread is enough, because an
// in-memory file returns all that is asked for, up to 2 GiB at a time.
bool read_at(const Descriptor& file, uint64_t offset, void* bytes, size_t count) {
  return pread(file.get(), bytes, count, static_cast<off_t>(offset)) == static_cast<ssize_t>(count);
}

}  // namespace

void write_field(const Descriptor& file, std::string_view field) {
  const uint64_t length = field.size();
  file.write_all({reinterpret_cast<const char*>(&length), sizeof length});
  file.write_all(field);
}

std::optional<ByteFields> read_fields(const Descriptor& file, size_t most_fields) {
  constexpr uint64_t kBytesWorthFreeing = 1 << 20;
  const off_t end = lseek(file.get(), 0, SEEK_END);
  if (end < 0) throw_errno("reading a list of fields");
  const auto size = static_cast<uint64_t>(end);
  ByteFields fields;
  for (uint64_t offset = 0, freed = 0; offset < size;) {
    uint64_t length = 0;
    if (fields.size() == most_fields || !read_at(file, offset, &length, sizeof length)) return std::nullopt;
    offset += sizeof length;
    if (offset > size || length > size - offset) return std::nullopt;
    if (!read_at(file, offset, fields.emplace_back(length, '\0').data(), length)) return std::nullopt;
    offset += length;
    if (offset - freed < kBytesWorthFreeing) continue;
    freed = offset;
    fallocate(file.get(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, static_cast<off_t>(freed));
  }
  return fields;
}

}  // namespace heapgrade
