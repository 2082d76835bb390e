// A small x86 and x86-64 assembler, built on Zydis's encoder.
#pragma once

#include <Zydis/Zydis.h>

#include <initializer_list>
#include <string>
#include <string_view>

namespace heapgrade::translate {

// Builds machine code, one instruction at a time, to run at a known address.
class Assembler {
 public:
  using Operand = ZydisEncoderOperand;

  Assembler(int bits, uint64_t address) : bits_(bits), address_(address) {}

  uint64_t here() const { return address_ + code_.size(); }
  const std::string& code() const { return code_; }

  static Operand number(int64_t value);
  static Operand named(ZydisRegister name);
  // Returns the pointer-width register that contains the register `name`.
  Operand wide(ZydisRegister name) const;
  // Returns a memory operand at `distance` from `base`. If `base` is RIP, pass the word's own address.
  Operand at(const Operand& base, int64_t distance) const;
  // Returns a memory operand for a word in the meter's page, which holds the work counters and is reached
  // through a segment register.
  Operand in_meter(int64_t offset) const;

  void emit(ZydisMnemonic name, std::initializer_list<Operand> operands = {});
  // Emits an instruction whose memory operand comes from `in_meter`.
  void emit_metered(ZydisMnemonic name, std::initializer_list<Operand> operands);
  // Emits a jump or call with a 32-bit distance. Returns the address of its end, to be passed to `aim`.
  uint64_t emit_transfer(ZydisMnemonic name);
  void aim(uint64_t transfer_end, uint64_t target);
  void copy(std::string_view bytes) { code_.append(bytes); }
  // Adds `amount` to the 32-bit number at `address`.
  void adjust(uint64_t address, uint64_t amount);

 private:
  void encode(ZydisEncoderRequest request, std::initializer_list<Operand> operands);

  int bits_;
  uint64_t address_;
  std::string code_;
};

}  // namespace heapgrade::translate
