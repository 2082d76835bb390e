// Guesses which names a C file defines and uses, without compiling it.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace heapgrade {

// An Outline is a guess from the text, good enough to decide which files are worth compiling.
struct Outline {
  std::set<std::string, std::less<>> defined;    // functions and variables that are not static
  std::set<std::string, std::less<>> own;        // static functions and variables, and typedefs
  std::set<std::string, std::less<>> mentioned;  // every word
  bool is_clear = true;                          // false if its braces do not pair up, as #if can cause
};

Outline outline_of(std::string_view source);

}  // namespace heapgrade
