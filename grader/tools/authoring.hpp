// Helps an instructor to create and check a lab.
//
// `copy_lab` starts a lab from an existing one, and `draft_lab` (draft.hpp) starts one from a solution.
// `check_lab` grades the reference with three seeds and stops if it fails. It then checks the parts, the
// starter and the specification, and on request calls `check_mutants` (mutants.hpp). Every check is reported
// as a `Checkup`, as are the machine checks in doctor.hpp. The other tools in this folder export a lab as an
// autograder (exports.hpp, container.hpp) and record traces (record_trace.hpp).
#pragma once

#include "grader/grade.hpp"
#include "grader/tools/doctor.hpp"

namespace heapgrade::tools {

// Throws InputError unless `name` is a valid name for a new lab.
void check_lab_name(const std::string& name);

// Returns the files of a new lab called `name`: a complete copy of the lab `model`, ready to be edited.
FileSet copy_lab(const std::string& model, const std::string& name);

// Checks that the reference gets full marks, that the starter does not, and that every part can be earned.
// With `mutants`, also checks that small edits to the reference lose points.
std::vector<Checkup> check_lab(const Lab& lab, const Resources& resources, bool mutants = false);

}  // namespace heapgrade::tools
