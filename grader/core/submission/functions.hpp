// Finds the functions in a C file, and their line ranges, without compiling it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace heapgrade {

struct FunctionSpan {
  std::string name;
  size_t first_line = 0;
  size_t last_line = 0;
  bool has_loop = false;
};

// Returns the functions that a C file seems to define, in order. The result is a guess from the text.
std::vector<FunctionSpan> functions_in(std::string_view source);

}  // namespace heapgrade
