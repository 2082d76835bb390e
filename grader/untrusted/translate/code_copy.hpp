// Writes a copy of a plugin's code that does what the original does, from another address. Its user adds
// instructions of its own in between: counted_code.cpp to count work, and logged_code.cpp to log each step.
#pragma once

#include "grader/untrusted/translate/assembler.hpp"
#include "grader/untrusted/translate/program.hpp"

namespace heapgrade::translate {

// The bytes below the stack pointer that x86-64 code may be using.
constexpr int64_t kRedZone = 128;

class CodeCopy {
 public:
  using Operand = Assembler::Operand;

  // `address` is where the result will lie.
  CodeCopy(const Program& program, uint64_t address);

  Assembler& out() { return out_; }

  // A jump to the original instruction will land at what is written next. Any other jump faults.
  void mark_entry(const Instruction& instruction);
  void write(const Instruction& instruction);
  // One of an instruction's operands in memory, as a word that the copy can name.
  Operand word_named_by(const Instruction& instruction, const DecodedOperand& operand) const;

  // The segment's content: an hg_translation, that struct's table of entries, and the code.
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
