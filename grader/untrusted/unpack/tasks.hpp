// The tasks of heapgrade-unpack, the program that parses the archives and binaries that people send.
//
// `main` reads one request from stdin and passes it to `do_task`, which unpacks an upload (`unpack_nested`),
// lists an archive (`ArchiveReader`) or inspects a plugin (`inspect_plugin`). The reply's last field says
// whether the task was done or the input was refused. The program runs only in the sandbox, where it holds
// nothing but the request. grader/core/sandbox/unpacker.hpp describes the caller's side.
#pragma once

#include <functional>

#include "grader/base/fields.hpp"

namespace heapgrade::unpack {

using FieldWriter = std::function<void(std::string_view)>;

// Does the task that `request` names, and writes each field of the reply but the last. Throws InputError to
// refuse the input.
void do_task(ByteFields request, const FieldWriter& write);

}  // namespace heapgrade::unpack
