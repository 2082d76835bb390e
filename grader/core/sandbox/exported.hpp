// Finds the libraries that an exported autograder bundles. It runs on its platform's image, whose libraries
// may be older than its helpers need, so it brings its own, with their dynamic loader as ld.so.
#pragma once

#include <filesystem>
#include <optional>

namespace heapgrade {

// Returns the name of the folder of libraries that an exported autograder bundles, within helpers_folder().
std::filesystem::path exported_libraries_name(int bits);

// Returns the libraries' folder, or nothing if this is not an exported autograder.
std::optional<std::filesystem::path> exported_libraries(int bits);

// Works like exported_libraries, but returns nothing if the system's C library is at least as new, because a
// plugin that is built on this system may need that version.
std::optional<std::filesystem::path> libraries_for_runner(int bits);

}  // namespace heapgrade
