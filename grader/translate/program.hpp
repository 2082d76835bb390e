#pragma once

#include <Zydis/Zydis.h>

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "grader/translate/shared_object.hpp"

namespace heapgrade {

struct Instruction {
  // A refused instruction is one that could get past the meter, or is no instruction at all.
  enum class Kind : uint8_t {
    plain,
    repeated,
    branch,
    jump,
    call,
    indirect_jump,
    indirect_call,
    ret,
    refused
  };

  uint64_t address = 0;
  std::string_view bytes;
  Kind kind = Kind::refused;
  uint64_t target = 0;  // of a branch, jump or call
  ZydisDecodedInstruction details{};
  std::array<ZydisDecodedOperand, 4> operands{};  // those that assembly would spell out; the rest are unused

  uint64_t end() const { return address + bytes.size(); }
  bool ends_block() const { return kind > Kind::repeated; }
  const ZydisDecodedOperand* memory_operand() const;
};

// A plugin's code, decoded from the start of each section to its end.
class Program {
 public:
  explicit Program(const SharedObject& object);

  int bits() const { return bits_; }
  AddressRange extent() const { return extent_; }
  // In address order. A refused one follows each section, so that nothing runs off the end.
  const std::vector<Instruction>& instructions() const { return instructions_; }
  std::optional<size_t> index_at(uint64_t address) const;

  // Whether an addition before this instruction could change nothing that the code goes on to test.
  bool flags_are_dead(size_t index) const;

  // i386 code finds its own address by a call: of the next instruction, or of a function that copies its
  // return address to a register. This gives that register, if `call` is of such a function.
  std::optional<ZydisRegister> thunk_register(const Instruction& call) const;

 private:
  int bits_;
  AddressRange extent_;
  std::vector<Instruction> instructions_;
};

}  // namespace heapgrade
