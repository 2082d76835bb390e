// Collects files into an upload, within the limits on size and number.
#pragma once

#include <vector>

#include "grader/base/files.hpp"

namespace heapgrade {

// This limit on an upload's size leaves room for a Rust plugin: a default build by Debian's cargo takes 12
// MiB with its debugging information.
constexpr size_t kMaxUploadBytes = size_t{16} << 20;

// Both functions throw an InputError that says what to send instead.

// Reads the files that a person named on a command line.
FileSet read_upload(const std::vector<std::filesystem::path>& paths);

// Adds a file to an upload, under a tidied form of the name that it came with.
void add_to_upload(FileSet& upload, std::string_view name, std::string content);

}  // namespace heapgrade
