// Decodes a plugin's machine code into a list of instructions.
#pragma once

#include <Zydis/Zydis.h>

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "grader/untrusted/translate/shared_object.hpp"

namespace heapgrade::translate {

// The parts of an operand that the translator needs. Zydis's own record is four times larger, and a plugin
// may have a million operands.
struct DecodedOperand {
  ZydisOperandType type = ZYDIS_OPERAND_TYPE_UNUSED;
  ZydisRegister base = ZYDIS_REGISTER_NONE;  // for a register operand, the register itself
  ZydisRegister index = ZYDIS_REGISTER_NONE;
  uint8_t scale = 0;
  bool is_accessed = false;  // memory that is really read or written, in the flat address space
  bool is_read = false;
  bool is_written = false;
  int64_t value = 0;  // a displacement or an immediate
  uint16_t bytes = 0;
  bool is_only_address = false;  // as in lea
};

struct Instruction {
  // A `refused` instruction is one that could evade the counting of work, or bytes that do not decode. The
  // copy of the code has a trap in its place.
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
  uint64_t target = 0;  // set for a direct branch, jump or call
  ZydisMnemonic mnemonic = ZYDIS_MNEMONIC_INVALID;
  ZydisAccessedFlagsMask flags_tested = 0;
  ZydisAccessedFlagsMask flags_replaced = 0;
  uint8_t displacement_offset = 0;  // the displacement's position within `bytes`
  uint8_t displacement_bits = 0;
  uint8_t element_bytes = 0;  // the element size of a string instruction, such as movs; otherwise 0
  // The first two explicit operands, and then the memory operand if it is neither of those.
  std::array<DecodedOperand, 3> operands{};

  uint64_t end() const { return address + bytes.size(); }
  bool ends_block() const { return kind > Kind::repeated; }
  const DecodedOperand* memory_operand() const;
  // Returns true if the instruction only fills space, or only marks the start of a function.
  bool is_padding() const;
};

// A plugin's code, decoded from the start of each section to its end.
class Program {
 public:
  explicit Program(const SharedObject& object);

  int bits() const { return bits_; }
  AddressRange extent() const { return extent_; }
  // Returns the instructions in address order. Each section is followed by a placeholder of kind `refused`,
  // which becomes a trap, so that no code runs off the section's end.
  const std::vector<Instruction>& instructions() const { return instructions_; }
  std::optional<size_t> index_at(uint64_t address) const;
  // Returns, for each instruction, whether a direct branch, jump or call targets it. The vector has one extra
  // entry at the end, which is false.
  std::vector<bool> find_targets() const;

  // Returns true if an addition inserted before this instruction would change no flag that is tested later.
  bool flags_are_dead(size_t index) const;

  // i386 code finds its own address by calling either the next instruction or a thunk, which copies its
  // return address to a register. If `call` calls such a thunk, returns that register.
  std::optional<ZydisRegister> thunk_register(const Instruction& call) const;

 private:
  int bits_;
  AddressRange extent_;
  std::vector<Instruction> instructions_;
};

}  // namespace heapgrade::translate
