#include "grader/untrusted/translate/code_copy.hpp"

#include <numeric>

#include "grader/protocol/counters.h"

namespace heapgrade::translate {
namespace {

// The copy of an indirect jump saves the two registers that it borrows, and its destination, at these offsets
// in the page that holds the work counters.
constexpr int64_t kSavedAx = HG_METER_SCRATCH;
constexpr int64_t kSavedCx = HG_METER_SCRATCH + 8;
constexpr int64_t kDestination = HG_METER_SCRATCH + 16;

}  // namespace

CodeCopy::CodeCopy(const Program& program, uint64_t address)
    : program_(program),
      extent_(program.extent()),
      entries_address_(address + sizeof(hg_translation)),
      entries_(extent_.end - extent_.start),
      out_(program.bits(), entries_address_ + entries_.size() * sizeof(uint32_t)),
      ax_(out_.wide(ZYDIS_REGISTER_EAX)),
      cx_(out_.wide(ZYDIS_REGISTER_ECX)) {
  std::iota(entries_.begin(), entries_.end(), 0);
}

void CodeCopy::mark_entry(const Instruction& instruction) {
  if (instruction.kind != Instruction::Kind::refused)
    entries_[instruction.address - extent_.start] = static_cast<uint32_t>(out_.here() - extent_.start);
}

void CodeCopy::write(const Instruction& instruction) {
  using enum Instruction::Kind;
  switch (instruction.kind) {
    case refused:
      return out_.emit(ZYDIS_MNEMONIC_UD2);
    case branch:
    case jump:
      transfers_.emplace_back(out_.emit_transfer(instruction.mnemonic), instruction.target);
      return;
    case call:
      return write_call(instruction);
    case indirect_jump:
    case indirect_call:
      return write_indirect(instruction);
    default:
      return copy_bytes(instruction);
  }
}

CodeCopy::Operand CodeCopy::word_named_by(const Instruction& instruction,
                                          const DecodedOperand& operand) const {
  const int64_t origin = operand.base == ZYDIS_REGISTER_RIP ? static_cast<int64_t>(instruction.end()) : 0;
  Operand word = out_.at(Assembler::named(operand.base), origin + operand.value);
  word.mem.index = operand.index;
  word.mem.scale = operand.index == ZYDIS_REGISTER_NONE ? 0 : operand.scale;
  return word;
}

std::string CodeCopy::finish() {
  for (const auto& [end, target] : transfers_) {
    // Points each direct branch, jump or call at its target's copy. One that leaves the plugin's code could
    // skip the counting of work, so it is pointed at the first page, where it faults.
    out_.aim(end, extent_.holds(target) ? extent_.start + entries_[target - extent_.start] : 0);
  }
  const hg_translation header{static_cast<uint32_t>(extent_.start), static_cast<uint32_t>(entries_.size())};
  return std::string(reinterpret_cast<const char*>(&header), sizeof header)
      .append(reinterpret_cast<const char*>(entries_.data()), entries_.size() * sizeof(uint32_t))
      .append(out_.code());
}

void CodeCopy::copy_bytes(const Instruction& instruction) {
  const uint64_t start = out_.here();
  out_.copy(instruction.bytes);
  const DecodedOperand* operand = instruction.memory_operand();
  if (operand != nullptr && operand->base == ZYDIS_REGISTER_RIP)
    out_.adjust(start + instruction.displacement_offset, instruction.address - start);
}

// Copies a direct call, whose return address will point into the copy. If the code calls only to learn its
// own address, the result is corrected to the original address.
void CodeCopy::write_call(const Instruction& call) {
  const uint64_t end = out_.emit_transfer(ZYDIS_MNEMONIC_CALL);
  const auto correction = static_cast<int64_t>(call.end() - end);
  if (call.target == call.end())
    return out_.emit(ZYDIS_MNEMONIC_ADD,
                     {out_.at(out_.wide(ZYDIS_REGISTER_ESP), 0), Assembler::number(correction)});
  transfers_.emplace_back(end, call.target);
  if (const auto result = program_.thunk_register(call))
    out_.emit(ZYDIS_MNEMONIC_LEA, {out_.wide(*result), out_.at(out_.wide(*result), correction)});
}

// Copies an indirect jump or call. Function pointers and jump tables still hold original addresses, so the
// emitted code looks up the target's address in the copy.
void CodeCopy::write_indirect(const Instruction& instruction) {
  const DecodedOperand& destination = instruction.operands[0];
  out_.emit_metered(ZYDIS_MNEMONIC_MOV, {out_.in_meter(kSavedAx), ax_});
  out_.emit_metered(ZYDIS_MNEMONIC_MOV, {out_.in_meter(kSavedCx), cx_});
  out_.emit(ZYDIS_MNEMONIC_MOV,
            {ax_, destination.type == ZYDIS_OPERAND_TYPE_REGISTER ? Assembler::named(destination.base)
                                                                  : word_named_by(instruction, destination)});
  load_start_of_code();
  out_.emit(ZYDIS_MNEMONIC_SUB, {ax_, cx_});
  out_.emit(ZYDIS_MNEMONIC_CMP, {ax_, Assembler::number(std::ssize(entries_))});
  const uint64_t if_outside = out_.emit_transfer(ZYDIS_MNEMONIC_JNB);
  Operand entry = out_.at(cx_, static_cast<int64_t>(entries_address_ - extent_.start));
  entry.mem.index = ax_.reg.value;
  entry.mem.scale = entry.mem.size = sizeof(uint32_t);
  out_.emit(ZYDIS_MNEMONIC_MOV, {Assembler::named(ZYDIS_REGISTER_EAX), entry});
  out_.aim(if_outside, out_.here());
  out_.emit(ZYDIS_MNEMONIC_ADD, {ax_, cx_});
  out_.emit_metered(ZYDIS_MNEMONIC_MOV, {out_.in_meter(kDestination), ax_});
  out_.emit_metered(ZYDIS_MNEMONIC_MOV, {ax_, out_.in_meter(kSavedAx)});
  out_.emit_metered(ZYDIS_MNEMONIC_MOV, {cx_, out_.in_meter(kSavedCx)});
  out_.emit_metered(instruction.mnemonic, {out_.in_meter(kDestination)});
}

void CodeCopy::load_start_of_code() {
  const auto start = static_cast<int64_t>(extent_.start);
  if (program_.bits() == 64)
    return out_.emit(ZYDIS_MNEMONIC_LEA, {cx_, out_.at(Assembler::named(ZYDIS_REGISTER_RIP), start)});
  const auto here = static_cast<int64_t>(out_.emit_transfer(ZYDIS_MNEMONIC_CALL));
  out_.emit(ZYDIS_MNEMONIC_POP, {cx_});
  out_.emit(ZYDIS_MNEMONIC_ADD, {cx_, Assembler::number(start - here)});
}

}  // namespace heapgrade::translate
