// A plugin's machine code, decoded.
#pragma once

#include <Zydis/Zydis.h>

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "grader/untrusted/translate/shared_object.hpp"

namespace heapgrade::translate {

// What is kept of an operand. Zydis's own record is four times the size, and a plugin may have a million.
struct DecodedOperand {
  ZydisOperandType type = ZYDIS_OPERAND_TYPE_UNUSED;
  ZydisRegister base = ZYDIS_REGISTER_NONE;  // or the register itself
  ZydisRegister index = ZYDIS_REGISTER_NONE;
  uint8_t scale = 0;
  bool is_accessed = false;  // memory that is really read or written, in the flat address space
  bool is_read = false;
  bool is_written = false;
  int64_t value = 0;  // a displacement, or a number
  uint16_t bytes = 0;
  bool is_only_address = false;  // as in lea
};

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
  ZydisMnemonic mnemonic = ZYDIS_MNEMONIC_INVALID;
  ZydisAccessedFlagsMask flags_tested = 0;
  ZydisAccessedFlagsMask flags_replaced = 0;
  uint8_t displacement_offset = 0;  // within its bytes
  uint8_t displacement_bits = 0;
  uint8_t element_bytes = 0;  // what a string instruction, such as movs, takes at a time; otherwise 0
  // Of those that assembly would spell out, the first two, and then the one in memory if that is neither.
  std::array<DecodedOperand, 3> operands{};

  uint64_t end() const { return address + bytes.size(); }
  bool ends_block() const { return kind > Kind::repeated; }
  const DecodedOperand* memory_operand() const;
  // Whether it only fills space, or marks the start of a function.
  bool is_padding() const;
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
  // For each instruction, whether a branch, jump or call names it. There is one more entry, which is false.
  std::vector<bool> find_targets() const;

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

}  // namespace heapgrade::translate
