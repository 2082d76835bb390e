#include "grader/untrusted/translate/assembler.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "grader/core/meter/assembly.hpp"

namespace heapgrade::translate {

using Operand = Assembler::Operand;

Operand Assembler::number(int64_t value) {
  return {.type = ZYDIS_OPERAND_TYPE_IMMEDIATE, .imm = {.s = value}};
}

Operand Assembler::named(ZydisRegister name) {
  return {.type = ZYDIS_OPERAND_TYPE_REGISTER, .reg = {name}};
}

Operand Assembler::wide(ZydisRegister name) const {
  return named(ZydisRegisterEncode(bits_ == 32 ? ZYDIS_REGCLASS_GPR32 : ZYDIS_REGCLASS_GPR64,
                                   static_cast<ZyanU8>(ZydisRegisterGetId(name))));
}

Operand Assembler::at(const Operand& base, int64_t distance) const {
  return {.type = ZYDIS_OPERAND_TYPE_MEMORY,
          .mem = {.base = base.reg.value, .displacement = distance, .size = static_cast<ZyanU16>(bits_ / 8)}};
}

Operand Assembler::in_meter(int64_t offset) const {
  return at(named(ZYDIS_REGISTER_NONE), offset);
}

void Assembler::emit(ZydisMnemonic name, std::initializer_list<Operand> operands) {
  encode({.mnemonic = name}, operands);
}

void Assembler::emit_metered(ZydisMnemonic name, std::initializer_list<Operand> operands) {
  const bool transfers = name == ZYDIS_MNEMONIC_JMP || name == ZYDIS_MNEMONIC_CALL;
  encode({.mnemonic = name,
          .prefixes = bits_ == 32 ? ZYDIS_ATTRIB_HAS_SEGMENT_FS : ZYDIS_ATTRIB_HAS_SEGMENT_GS,
          .branch_type = transfers ? ZYDIS_BRANCH_TYPE_NEAR : ZYDIS_BRANCH_TYPE_NONE,
          .address_size_hint = bits_ == 32 ? ZYDIS_ADDRESS_SIZE_HINT_32 : ZYDIS_ADDRESS_SIZE_HINT_64},
         operands);
}

uint64_t Assembler::emit_transfer(ZydisMnemonic name) {
  encode({.mnemonic = name, .branch_type = ZYDIS_BRANCH_TYPE_NEAR, .branch_width = ZYDIS_BRANCH_WIDTH_32},
         {number(0)});
  return here();
}

void Assembler::aim(uint64_t transfer_end, uint64_t target) {
  adjust(transfer_end - sizeof(uint32_t), target - transfer_end);
}

void Assembler::adjust(uint64_t address, uint64_t amount) {
  uint32_t value = 0;
  std::memcpy(&value, &code_[address - address_], sizeof value);
  value += static_cast<uint32_t>(amount);
  std::memcpy(&code_[address - address_], &value, sizeof value);
}

void Assembler::encode(ZydisEncoderRequest request, std::initializer_list<Operand> operands) {
  request.machine_mode = bits_ == 32 ? ZYDIS_MACHINE_MODE_LONG_COMPAT_32 : ZYDIS_MACHINE_MODE_LONG_64;
  request.operand_count = static_cast<ZyanU8>(operands.size());
  std::ranges::copy(operands, request.operands);
  std::array<char, ZYDIS_MAX_INSTRUCTION_LENGTH> bytes{};
  ZyanUSize length = bytes.size();
  if (!ZYAN_SUCCESS(ZydisEncoderEncodeInstruction(&request, bytes.data(), &length)))
    throw Unmeterable(std::string("a form of ") + ZydisMnemonicGetString(request.mnemonic) +
                      " that cannot be copied");
  code_.append(bytes.data(), length);
  // Turns a RIP-relative operand's absolute address into a distance from the instruction's end. That field is
  // the last four bytes, because no instruction emitted here has anything after it.
  if (std::ranges::any_of(operands,
                          [](const Operand& operand) { return operand.mem.base == ZYDIS_REGISTER_RIP; }))
    adjust(here() - sizeof(uint32_t), -here());
}

}  // namespace heapgrade::translate
