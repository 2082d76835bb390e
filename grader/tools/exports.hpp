// Exports a lab as a self-contained autograder for Gradescope or Autolab.
#pragma once

#include "grader/core/lab/lab.hpp"

namespace heapgrade::tools {

// Both functions return a drop-in autograder. It holds this program with its libraries, the whole lab, and
// the `seed` from which the hidden traces are generated, so it must be given only to staff.
FileSet gradescope_autograder(const Lab& lab, const std::string& seed);
FileSet autolab_autograder(const Lab& lab, const std::string& seed);

}  // namespace heapgrade::tools
