// Builds a Lab from a complete set of lab files, and checks every key of its lab.toml.
#pragma once

#include "grader/core/lab/lab.hpp"

namespace heapgrade {

// `files` must already include the base lab and overrides. Throws an InputError that names the wrong key.
Lab load_lab(FileSet files);

// Returns the lab with the function names that its reference and starter use, or nothing if the students use
// the same names.
std::optional<Lab> as_for_reference(const Lab& lab);

}  // namespace heapgrade
