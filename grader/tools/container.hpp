#pragma once

#include <filesystem>
#include <vector>

namespace heapgrade::tools {

// For an exported autograder, in a container that grades one submission and is thrown away. Where there is
// neither Landlock nor bubblewrap, it closes these folders to all but root, and has the compiler run as other
// users. Throws, with the cause, unless the compiler is then shown to be kept out of them.
void settle_in_container(const std::vector<std::filesystem::path>& private_folders);

}  // namespace heapgrade::tools
