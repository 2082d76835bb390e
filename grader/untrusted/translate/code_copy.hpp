// Writes a copy of a plugin's code that behaves like the original but runs at another address. The caller
// inserts its own instructions in between: counted_code.cpp to count work, and logged_code.cpp to log steps.
#pragma once

#include "grader/untrusted/translate/assembler.hpp"
#include "grader/untrusted/translate/program.hpp"

namespace heapgrade::translate {

// The number of bytes below the stack pointer that x86-64 code may be using.
constexpr int64_t kRedZone = 128;

class CodeCopy {
 public:
  using Operand = Assembler::Operand;

  // `address` is where the finished segment will be placed.
  CodeCopy(const Program& program, uint64_t address);

  Assembler& out() { return out_; }

  // Makes a jump to the original instruction land at the code written next. A jump to an unmarked one faults.
  void mark_entry(const Instruction& instruction);
  void write(const Instruction& instruction);
  // Converts one of an instruction's memory operands to a word operand that is valid in the copy.
  Operand word_named_by(const Instruction& instruction, const DecodedOperand& operand) const;

  // Returns the segment's content: an hg_translation, its table of entries, and the code.
  std::string finish();

 private:
  void copy_bytes(const Instruction& instruction);
  void write_call(const Instruction& call);
  void write_indirect(const Instruction& instruction);
  void load_start_of_code();

  const Program& program_;
  AddressRange extent_;
  uint64_t entries_address_;
  std::vector<uint32_t> entries_;
  Assembler out_;
  Operand ax_;
  Operand cx_;
  // For each branch, jump and call: where it ends in the copy, and its original target.
  std::vector<std::pair<uint64_t, uint64_t>> transfers_;
};

}  // namespace heapgrade::translate
