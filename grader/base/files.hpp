#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace heapgrade {

// File contents by relative path.
using FileSet = std::map<std::string, std::string>;

// Reads a file that a person named. Throws InputError if it cannot be read or is over `limit` bytes.
std::string read_file(const std::filesystem::path& path, size_t limit);
// The same for a part of heapgrade, which it is no fault of the input to be without.
std::string read_own_file(const std::filesystem::path& path);

// Creates a file and any folders above it. It never follows a link or replaces a file at `path`.
void write_new_file(const std::filesystem::path& path, std::string_view content);

// Where the built-in labs, and the runners and other helper programs, are.
std::filesystem::path labs_folder();
std::filesystem::path helpers_folder();

}  // namespace heapgrade
