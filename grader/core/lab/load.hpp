#pragma once

#include "grader/core/lab/lab.hpp"

namespace heapgrade {

// From files with nothing left to fold in. Throws InputError, naming the key that is wrong.
Lab load_lab(FileSet files);

// The same lab with the function names that its reference and starter use, if those are not its students'.
std::optional<Lab> as_for_reference(const Lab& lab);

}  // namespace heapgrade
