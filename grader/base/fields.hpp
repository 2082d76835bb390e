// Reads and writes a list of length-prefixed byte strings in a file. Requests to helper programs, and their
// replies, use this format because it has no nesting and no escapes for a hostile writer to exploit.
#pragma once

#include <optional>
#include <vector>

#include "grader/base/descriptor.hpp"

namespace heapgrade {

using ByteFields = std::vector<std::string>;

void write_field(const Descriptor& file, std::string_view field);

// Reads an in-memory file from its start, and frees the file's pages as it goes. Returns nothing if a field
// is truncated, or if there are more than `most_fields` fields.
std::optional<ByteFields> read_fields(const Descriptor& file, size_t most_fields);

}  // namespace heapgrade
