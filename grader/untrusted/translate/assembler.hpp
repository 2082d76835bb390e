#pragma once

#include <Zydis/Zydis.h>

#include <initializer_list>
#include <string>
#include <string_view>

namespace heapgrade::translate {

// Machine code, written an instruction at a time, for a known address.
class Assembler {
 public:
  using Operand = ZydisEncoderOperand;

  Assembler(int bits, uint64_t address) : bits_(bits), address_(address) {}

  uint64_t here() const { return address_ + code_.size(); }
  const std::string& code() const { return code_; }

  static Operand number(int64_t value);
  static Operand named(ZydisRegister name);
  // The register of a pointer's width that holds `name`.
  Operand wide(ZydisRegister name) const;
  // A word at a distance from a register. From RIP, the distance is the word's own address.
  Operand at(const Operand& base, int64_t distance) const;
  // A word of the meter's page.
  Operand in_meter(int64_t offset) const;

  void emit(ZydisMnemonic name, std::initializer_list<Operand> operands = {});
  // The same, where the memory operand comes from in_meter.
  void emit_metered(ZydisMnemonic name, std::initializer_list<Operand> operands);
  // A jump or call with a 32-bit distance. Returns its end, for `aim`.
  uint64_t emit_transfer(ZydisMnemonic name);
  void aim(uint64_t transfer_end, uint64_t target);
  void copy(std::string_view bytes) { code_.append(bytes); }
  // Adds to the 32-bit number at `address`.
  void adjust(uint64_t address, uint64_t amount);

 private:
  void encode(ZydisEncoderRequest request, std::initializer_list<Operand> operands);

  int bits_;
  uint64_t address_;
  std::string code_;
};

}  // namespace heapgrade::translate
