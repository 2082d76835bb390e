// What an instructor does with a lab besides grading with it.
#pragma once

#include "grader/grade.hpp"
#include "grader/tools/doctor.hpp"

namespace heapgrade::tools {

// Throws InputError unless a new lab can have this name.
void check_lab_name(const std::string& name);

// The files of a new lab called `name`, to be edited: a whole copy of the lab `model`.
FileSet copy_lab(const std::string& model, const std::string& name);

// Whether the reference gets full marks, the starter does not, and every part can be earned. With `mutants`,
// also whether small edits to the reference lose points.
std::vector<Checkup> check_lab(const Lab& lab, const Resources& resources, bool mutants = false);

}  // namespace heapgrade::tools
