// Drafts a new lab from an instructor's solution.
#pragma once

#include <string>

#include "grader/base/resources.hpp"
#include "grader/core/lab/lab.hpp"

namespace heapgrade::tools {

struct LabDraft {
  FileSet files;
  std::string base;  // the built-in lab that the draft builds on
};

// Returns a lab whose reference is `solution`. Throws InputError if the solution does not look like an
// allocator.
LabDraft draft_lab(const FileSet& solution, const std::string& name, const Resources& resources);

}  // namespace heapgrade::tools
