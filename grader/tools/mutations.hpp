// Generates small edits to C source, for mutation testing.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade::tools {

// One small edit to a function of a C file, of the kind that a student gets wrong.
struct Mutation {
  size_t offset = 0;
  size_t length = 0;
  std::string replacement;
  size_t line = 0;
  std::string function;
  std::string description;  // for example, "`<` to `<=`"

  std::string applied_to(std::string source) const { return source.replace(offset, length, replacement); }
};

// Returns the mutations that drop a statement, flip a comparison, or increase a constant that is added,
// subtracted or passed last. A named constant grows by `word`, and a number by 1. Some mutations do not
// compile.
std::vector<Mutation> mutations_of(std::string_view source, int64_t word);

}  // namespace heapgrade::tools
