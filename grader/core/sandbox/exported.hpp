// An exported autograder runs on its platform's image, whose libraries may be older than its helpers need. So
// it brings its own, with their dynamic loader as ld.so.
#pragma once

#include <filesystem>
#include <optional>

namespace heapgrade {

// Where they are kept, within the helpers' folder.
std::filesystem::path exported_libraries_name(int bits);

// Nothing if this is not an exported autograder.
std::optional<std::filesystem::path> exported_libraries(int bits);

// The same, but nothing if the system's C library is as new: a plugin that is built here may need that one.
std::optional<std::filesystem::path> libraries_for_runner(int bits);

}  // namespace heapgrade
