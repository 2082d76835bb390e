// Parses a compiler's assembly output, and rejects anything that could evade the work meter.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace heapgrade {

// Reports code whose work cannot be counted. The message completes the sentence "it uses ...".
class Unmeterable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Holds one statement of AT&T assembly.
struct Statement {
  enum class Kind : uint8_t { label, instruction, directive, section };
  Kind kind = Kind::directive;
  std::string text;       // the whole statement, without comments
  std::string name;       // the label, or the lower-case mnemonic or directive
  std::string operands;   // all that follows the name
  bool repeated = false;  // has a rep prefix
  bool is_debug = false;  // lies in a section of debug information
};

// Parses a compiler's output. Source code can put any text into that output, through inline assembly, symbol
// names and section names. So the parser accepts only text in which every instruction is a statement of its
// own, and none uses the meter's segment register. It throws Unmeterable for anything else.
std::vector<Statement> read_assembly(std::string_view assembly, int bits);

// Returns the symbols that `operands` mentions.
std::vector<std::string_view> symbols_in(std::string_view operands);

}  // namespace heapgrade
