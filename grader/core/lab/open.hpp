#pragma once

#include "grader/core/lab/lab.hpp"

namespace heapgrade {

// These throw InputError, naming the key that is wrong.

// `name` is a built-in lab or a folder. Each override is KEY=VALUE.
Lab open_lab(const std::string& name, const std::vector<std::string>& overrides = {});
// The same from a lab folder's files. It reads nothing of this machine's but the built-in labs.
Lab open_lab_files(FileSet files, const std::vector<std::string>& overrides);
std::filesystem::path lab_folder(const std::string& name);
// A folder's own files, without its base's. A built-in lab keeps its traces apart, in ../../traces/NAME, and
// here they are put back.
FileSet read_lab_folder(const std::filesystem::path& folder);
std::vector<std::string> built_in_labs();

}  // namespace heapgrade
