#pragma once

#include <string>

#include "grader/base/resources.hpp"
#include "grader/core/lab/lab.hpp"

namespace heapgrade::tools {

struct LabDraft {
  FileSet files;
  std::string base;  // the built-in lab that it builds on
};

// A lab whose reference is `solution`. Throws InputError if that does not look like an allocator.
LabDraft draft_lab(const FileSet& solution, const std::string& name, const Resources& resources);

}  // namespace heapgrade::tools
