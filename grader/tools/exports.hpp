// What heapgrade writes for others to carry away.
#pragma once

#include "grader/core/lab/lab.hpp"

namespace heapgrade::tools {

// Drop-in autograders. Each holds this program with its libraries, the whole lab, and `seed`, from which the
// hidden traces are generated; so it is for staff alone.
FileSet gradescope_autograder(const Lab& lab, const std::string& seed);
FileSet autolab_autograder(const Lab& lab, const std::string& seed);

}  // namespace heapgrade::tools
