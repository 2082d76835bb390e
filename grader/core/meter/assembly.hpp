#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade {

// Code holds something whose work cannot be counted. The message completes "it uses ...".
class Unmeterable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// One statement of AT&T assembly.
struct Statement {
  enum class Kind : uint8_t { label, instruction, directive, section };
  Kind kind = Kind::directive;
  std::string text;       // whole, without comments
  std::string name;       // the label, or the lower-case mnemonic or directive
  std::string operands;   // all that follows the name
  bool repeated = false;  // has a rep prefix
  bool is_debug = false;  // lies in a section of debug information
};

// Reads a compiler's output. Source can put any text at all into that, through inline assembly, symbol names
// and section names. So this accepts only a form in which every instruction that will be assembled is a
// statement of its own, and none can reach the meter's segment. It throws Unmeterable for anything else.
std::vector<Statement> read_assembly(std::string_view assembly, int bits);

// The symbols that operands mention.
std::vector<std::string_view> symbols_in(std::string_view operands);

}  // namespace heapgrade
