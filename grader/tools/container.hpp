// Prepares the sandbox for an exported autograder, whose container grades one submission and is then
// discarded.
#pragma once

#include <filesystem>
#include <vector>

namespace heapgrade::tools {

// If neither Landlock nor bubblewrap works, closes `private_folders` to everyone but root and makes the
// compiler run as other users. Throws, with the cause, unless a test then shows that the compiler cannot read
// them.
void settle_in_container(const std::vector<std::filesystem::path>& private_folders);

}  // namespace heapgrade::tools
