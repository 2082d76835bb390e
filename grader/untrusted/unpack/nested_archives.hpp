// Unpacks an upload, with any archives inside its archives, under one budget.
#pragma once

#include "grader/base/files.hpp"

namespace heapgrade::unpack {

// Does the work of `unpack_archives`, whose comment gives the rules.
FileSet unpack_nested(FileSet files);

}  // namespace heapgrade::unpack
