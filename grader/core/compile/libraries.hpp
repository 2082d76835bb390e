#pragma once

#include "grader/core/compile/elf.hpp"

namespace heapgrade {

// The options that link these objects with the system's libraries.
//
// Reading those takes three quarters of the linker's time. So where the objects need only what libc is sure
// to have, none is named: the runner has libc loaded already.
std::vector<std::string> libraries_for(const std::vector<ObjectFile>& objects, int bits, bool has_cxx);

}  // namespace heapgrade
