// Unpacks an upload, including archives nested inside archives, within one shared size budget.
#pragma once

#include "grader/base/files.hpp"

namespace heapgrade::unpack {

// Does the work of `unpack_archives`, whose comment gives the rules.
FileSet unpack_nested(FileSet files);

}  // namespace heapgrade::unpack
