// Chooses the system libraries that a plugin is linked with.
#pragma once

#include "grader/core/compile/elf.hpp"

namespace heapgrade {

// Returns the linker options for the libraries that `objects` need.
//
// Reading libraries takes three quarters of the linker's time. So if the objects need only symbols that libc
// is sure to have, no library is named: the runner has already loaded libc.
std::vector<std::string> libraries_for(const std::vector<ObjectFile>& objects, int bits, bool has_cxx);

}  // namespace heapgrade
