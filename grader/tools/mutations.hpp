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
  std::string description;  // "`<` to `<=`"

  std::string applied_to(std::string source) const { return source.replace(offset, length, replacement); }
};

// Each statement dropped, each comparison flipped, and each constant that is added, subtracted or passed last
// made larger: a named one by `word`, and a number by 1. Not all of them compile.
std::vector<Mutation> mutations_of(std::string_view source, int64_t word);

}  // namespace heapgrade::tools
