// Finds a lab, merges in its base lab and overrides, and loads it.
#pragma once

#include "grader/core/lab/lab.hpp"

namespace heapgrade {

// These functions throw an InputError that names the wrong key.

// `name` is a built-in lab or a folder. Each override is KEY=VALUE.
Lab open_lab(const std::string& name, const std::vector<std::string>& overrides = {});
// Works like open_lab, given a lab folder's files. It reads nothing from disk except the built-in labs.
Lab open_lab_files(FileSet files, const std::vector<std::string>& overrides);
std::filesystem::path lab_folder(const std::string& name);
// Returns a lab folder's own files, without its base's. A built-in lab keeps its traces separately, in
// ../../traces/NAME, and they are included.
FileSet read_lab_folder(const std::filesystem::path& folder);
std::vector<std::string> built_in_labs();

}  // namespace heapgrade
