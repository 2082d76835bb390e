// What heapgrade writes for others to carry away.
#pragma once

#include "grader/lab/lab.hpp"

namespace heapgrade {

// The specification, in Markdown, with the course's settings.
std::string specification(const Lab& lab);

// Drop-in autograders. Each holds this program with its libraries, the whole lab, and `seed`, from which the
// hidden traces are generated; so it is for staff alone.
FileSet gradescope_autograder(const Lab& lab, const std::string& seed);
FileSet autolab_autograder(const Lab& lab, const std::string& seed);

}  // namespace heapgrade
