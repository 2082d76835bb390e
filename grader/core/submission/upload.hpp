#pragma once

#include <vector>

#include "grader/base/files.hpp"

namespace heapgrade {

// A plugin that Debian's cargo builds by default takes 12 MiB, with its library's debugging information.
constexpr size_t kMaxUploadBytes = size_t{16} << 20;

// These throw InputError, saying what to send instead.

// Reads the files that a person named on a command line.
FileSet read_upload(const std::vector<std::filesystem::path>& paths);

// Adds a file to an upload, under a tidied form of the name that it came with.
void add_to_upload(FileSet& upload, std::string_view name, std::string content);

}  // namespace heapgrade
