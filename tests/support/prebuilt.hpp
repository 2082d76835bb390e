// Builds plugins as a user would, outside the sandbox. Each function returns an upload that holds plugin.so,
// and throws if the compiler fails.
#pragma once

#include "tests/support/grading.hpp"
#include "tests/support/process.hpp"

namespace heapgrade::test {

// From C or C++ that speaks the ABI. `flags` follow -O2 -fPIC.
FileSet prebuilt(const std::string& source, const Command& flags, const std::string& name = "plugin.c");

// From a solution to a lab, with that lab's adapter. `flags` follow the lab's own.
FileSet prebuilt_with_adapter(const Lab& lab, const FileSet& sources, const Command& flags,
                              const std::string& compiler = "gcc");

// From Rust that may use `mod heapgrade_plugin`.
FileSet prebuilt_rust(const std::string& source, const Command& flags);

// Debian's compiler, if it is installed, and otherwise whichever is on the PATH.
std::string rust_compiler();

}  // namespace heapgrade::test
