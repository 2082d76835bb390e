// Turns the names that C++ and Rust compilers give to functions and variables into those that a student
// wrote, and tells a student's code from that of a language's runtime or a lab's adapter.
#pragma once

#include <string>
#include <string_view>

namespace heapgrade {

// Takes a demangled name, and drops its namespaces, template arguments, parameters and the compiler's
// suffixes. A type's name stays: "(anonymous namespace)::Heap<8>::merge(Block*) [clone .cold]" becomes
// "Heap::merge".
std::string short_name(std::string_view demangled);

// Returns whether a function in a prebuilt plugin came from a library, and not from the plugin's author.
// `path` is its source file, or is empty if the plugin has no debugging information for it.
bool is_library_code(std::string_view demangled, std::string_view path);

}  // namespace heapgrade
