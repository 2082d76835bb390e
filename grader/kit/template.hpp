// Fills in the templates from which kits and exported autograders are made.
//
// "@NAME@" stands for the value of NAME. These lines, each by itself, choose or repeat the lines between
// them:
//
//   @if NAME      keeps them if NAME has a value that is not empty
//   @else         keeps them if it has none
//   @each NAME    repeats them for each line of NAME's value, which @NAME@ then stands for
//   @end
#pragma once

#include "grader/base/files.hpp"
#include "grader/core/trace/trace.hpp"

namespace heapgrade::kit {

// Returns the files under grader/kit/files.
const FileSet& kit_files();

std::string filled_in(std::string_view text, const Settings& blanks);

// Returns the filled-in files of one folder of grader/kit/files, such as "student/", by their paths within
// it.
FileSet kit_folder(const std::string& folder, const Settings& blanks);

}  // namespace heapgrade::kit
