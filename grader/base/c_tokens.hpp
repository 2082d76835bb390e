// Splits C source into tokens, so that a file can be examined without compiling it. Any text is accepted.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace heapgrade {

struct CToken {
  enum class Kind : uint8_t { word, number, literal, punctuation };
  Kind kind = Kind::punctuation;
  std::string_view text;  // points into the source
  size_t line = 1;
  bool in_directive = false;
};

// Returns the tokens of `source`, without its comments. The preprocessor is not run.
std::vector<CToken> c_tokens(std::string_view source);

}  // namespace heapgrade
