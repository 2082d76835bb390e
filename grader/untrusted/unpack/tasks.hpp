// heapgrade-unpack reads the archives and binaries that people send. It runs only in the sandbox, where it
// holds nothing but the request. core/sandbox/unpacker.hpp describes the other side.
#pragma once

#include <functional>

#include "grader/base/fields.hpp"

namespace heapgrade::unpack {

using FieldWriter = std::function<void(std::string_view)>;

// Does the task that `request` names, and writes each field of the reply but the last. Throws InputError to
// refuse the input.
void do_task(ByteFields request, const FieldWriter& write);

}  // namespace heapgrade::unpack
