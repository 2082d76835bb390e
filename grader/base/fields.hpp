// A list of byte strings in a file, each after its length. It is how requests and replies cross to a helper
// program, because it has no nesting and no escapes for a hostile writer to exploit.
#pragma once

#include <optional>
#include <vector>

#include "grader/base/descriptor.hpp"

namespace heapgrade {

using ByteFields = std::vector<std::string>;

void write_field(const Descriptor& file, std::string_view field);

// Reads a file in memory from its start, and frees it as it goes. Returns nothing if a field is cut short, or
// if there are more than `most_fields`.
std::optional<ByteFields> read_fields(const Descriptor& file, size_t most_fields);

}  // namespace heapgrade
