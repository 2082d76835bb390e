// Just enough of C's lexical grammar to look at a file without compiling it. Any text at all has tokens.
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

// Comments are left out, and the preprocessor is not run.
std::vector<CToken> c_tokens(std::string_view source);

}  // namespace heapgrade
