// What an instructor does with a lab besides grading with it.
#pragma once

#include "grader/doctor.hpp"
#include "grader/grade.hpp"

namespace heapgrade {

// What students are given: the starter, the headers, the specification and the public traces. It is put
// together from those alone, so nothing else in the lab's folder can slip in.
FileSet starter_kit(const Lab& lab);

// The files of a new lab called `name`, to be edited: a whole copy of the lab `model`.
FileSet copy_lab(const std::string& model, const std::string& name);

// Whether the reference gets full marks, the starter does not, and every part can be earned.
std::vector<Checkup> check_lab(const Lab& lab, const Resources& resources);

}  // namespace heapgrade
