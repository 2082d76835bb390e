// Reads and writes whole files, and finds the folders that are installed with heapgrade.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace heapgrade {

// Maps relative paths to file contents.
using FileSet = std::map<std::string, std::string>;

// Reads a file that a person named. Throws InputError if it cannot be read or is over `limit` bytes.
std::string read_file(const std::filesystem::path& path, size_t limit);
// Reads one of heapgrade's own files. Failure is not the input's fault, so it is not an InputError.
std::string read_own_file(const std::filesystem::path& path);

// Creates a file and any folders above it. It never follows a link or replaces a file at `path`.
void write_new_file(const std::filesystem::path& path, std::string_view content);

// These functions return the folder of built-in labs, and the folder of runners and other helper programs.
std::filesystem::path labs_folder();
std::filesystem::path helpers_folder();

}  // namespace heapgrade
