#include "grader/translate/counted_code.hpp"

#include <algorithm>

#include "grader/guest/counters.h"
#include "grader/translate/assembler.hpp"

namespace heapgrade {
namespace {

using Kind = Instruction::Kind;
using Operand = Assembler::Operand;

// Where an indirect jump keeps the two registers that it borrows, and its destination.
constexpr int64_t kSavedAx = HG_METER_SCRATCH;
constexpr int64_t kSavedCx = HG_METER_SCRATCH + 8;
constexpr int64_t kDestination = HG_METER_SCRATCH + 16;
constexpr int64_t kRedZone = 128;

// What is done before an instruction.
struct Prelude {
  uint64_t work = 0;
  bool keeps_flags = false;
  bool is_entry = false;  // whether its block's count is still to come, so that a jump may land here
};

// As in the source meter, a block is counted as late as it can be, so that entering it partway saves nothing.
std::vector<Prelude> plan_counts(const Program& program, const std::vector<uint64_t>& weights) {
  const std::vector<Instruction>& all = program.instructions();
  std::vector<bool> is_target(all.size() + 1);
  for (const Instruction& instruction : all) {
    if (const auto target = instruction.target == 0 ? std::nullopt : program.index_at(instruction.target))
      is_target[*target] = true;
  }
  std::vector<Prelude> preludes(all.size());
  size_t previous_count = 0;
  for (size_t first = 0, last = 0; first < all.size(); first = ++last) {
    uint64_t work = weights[first];
    while (!all[last].ends_block() && !is_target[last + 1]) work += weights[++last];
    size_t place = last;
    while (place > first && !program.flags_are_dead(place)) --place;
    const bool keeps_flags = !program.flags_are_dead(place);
    // A second branch on the same comparison: the block that it follows pays for it.
    if (keeps_flags && first > 0 && all[first - 1].kind == Kind::branch && !is_target[first]) {
      preludes[previous_count].work += work;
      continue;
    }
    previous_count = place = keeps_flags ? last : place;
    preludes[place] = {work, keeps_flags};
    for (size_t i = first; i <= place; ++i) preludes[i].is_entry = all[i].kind != Kind::refused;
  }
  return preludes;
}

class Writer {
 public:
  Writer(const Program& program, uint64_t address)
      : program_(program),
        extent_(program.extent()),
        entries_address_(address + sizeof(hg_translation)),
        entries_(extent_.end - extent_.start),
        out_(program.bits(), entries_address_ + entries_.size() * sizeof(uint32_t)),
        ax_(out_.wide(ZYDIS_REGISTER_EAX)),
        cx_(out_.wide(ZYDIS_REGISTER_ECX)),
        sp_(out_.wide(ZYDIS_REGISTER_ESP)) {
    for (size_t offset = 0; offset < entries_.size(); ++offset)
      entries_[offset] = static_cast<uint32_t>(offset);
  }

  std::string write(const std::vector<Prelude>& preludes) {
    const std::vector<Instruction>& all = program_.instructions();
    for (size_t i = 0; i < all.size(); ++i) {
      if (preludes[i].is_entry)
        entries_[all[i].address - extent_.start] = static_cast<uint32_t>(out_.here() - extent_.start);
      if (preludes[i].work != 0)
        add_work(Assembler::number(static_cast<int64_t>(preludes[i].work)), preludes[i].keeps_flags);
      if (all[i].kind == Kind::repeated) add_work(cx_, !program_.flags_are_dead(i));
      write_instruction(all[i]);
    }
    for (const auto& [end, target] : transfers_) {
      // One that leaves the plugin's code could land past a count, so it goes to the first page and faults.
      out_.aim(end, extent_.holds(target) ? extent_.start + entries_[target - extent_.start] : 0);
    }
    const hg_translation header{static_cast<uint32_t>(extent_.start), static_cast<uint32_t>(entries_.size())};
    return std::string(reinterpret_cast<const char*>(&header), sizeof header)
        .append(reinterpret_cast<const char*>(entries_.data()), entries_.size() * sizeof(uint32_t))
        .append(out_.code());
  }

 private:
  bool is_32_bit() const { return program_.bits() == 32; }

  void add_work(const Operand& amount, bool keep_flags) {
    const int64_t counter = 8 * (++slot_ % HG_METER_SLOTS);
    if (keep_flags) {
      out_.emit(ZYDIS_MNEMONIC_LEA, {sp_, out_.at(sp_, -kRedZone)});
      out_.emit(is_32_bit() ? ZYDIS_MNEMONIC_PUSHFD : ZYDIS_MNEMONIC_PUSHFQ);
    }
    out_.emit_metered(ZYDIS_MNEMONIC_ADD, {out_.in_meter(counter), amount});
    if (is_32_bit())
      out_.emit_metered(ZYDIS_MNEMONIC_ADC, {out_.in_meter(counter + 4), Assembler::number(0)});
    if (keep_flags) {
      out_.emit(is_32_bit() ? ZYDIS_MNEMONIC_POPFD : ZYDIS_MNEMONIC_POPFQ);
      out_.emit(ZYDIS_MNEMONIC_LEA, {sp_, out_.at(sp_, kRedZone)});
    }
  }

  void write_instruction(const Instruction& instruction) {
    switch (instruction.kind) {
      case Kind::refused:
        return out_.emit(ZYDIS_MNEMONIC_UD2);
      case Kind::branch:
      case Kind::jump:
        transfers_.emplace_back(out_.emit_transfer(instruction.details.mnemonic), instruction.target);
        return;
      case Kind::call:
        return write_call(instruction);
      case Kind::indirect_jump:
      case Kind::indirect_call:
        return write_indirect(instruction);
      default:
        return copy(instruction);
    }
  }

  void copy(const Instruction& instruction) {
    const uint64_t start = out_.here();
    out_.copy(instruction.bytes);
    const ZydisDecodedOperand* operand = instruction.memory_operand();
    if (operand != nullptr && operand->mem.base == ZYDIS_REGISTER_RIP)
      out_.adjust(start + instruction.details.raw.disp.offset, instruction.address - start);
  }

  // Return addresses lead into the copy. Code that calls only to learn its own address is told the original.
  void write_call(const Instruction& call) {
    const uint64_t end = out_.emit_transfer(ZYDIS_MNEMONIC_CALL);
    const auto correction = static_cast<int64_t>(call.end() - end);
    if (call.target == call.end())
      return out_.emit(ZYDIS_MNEMONIC_ADD, {out_.at(sp_, 0), Assembler::number(correction)});
    transfers_.emplace_back(end, call.target);
    if (const auto result = program_.thunk_register(call))
      out_.emit(ZYDIS_MNEMONIC_LEA, {out_.wide(*result), out_.at(out_.wide(*result), correction)});
  }

  // Pointers to functions and jump tables still hold original addresses, which are looked up on the way.
  void write_indirect(const Instruction& instruction) {
    out_.emit_metered(ZYDIS_MNEMONIC_MOV, {out_.in_meter(kSavedAx), ax_});
    out_.emit_metered(ZYDIS_MNEMONIC_MOV, {out_.in_meter(kSavedCx), cx_});
    out_.emit(ZYDIS_MNEMONIC_MOV, {ax_, destination_of(instruction)});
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
    out_.emit_metered(instruction.details.mnemonic, {out_.in_meter(kDestination)});
  }

  Operand destination_of(const Instruction& instruction) const {
    const ZydisDecodedOperand& given = instruction.operands[0];
    if (given.type == ZYDIS_OPERAND_TYPE_REGISTER) return Assembler::named(given.reg.value);
    const int64_t origin = given.mem.base == ZYDIS_REGISTER_RIP ? static_cast<int64_t>(instruction.end()) : 0;
    Operand word = out_.at(Assembler::named(given.mem.base), origin + given.mem.disp.value);
    word.mem.index = given.mem.index;
    word.mem.scale = given.mem.index == ZYDIS_REGISTER_NONE ? 0 : given.mem.scale;
    return word;
  }

  void load_start_of_code() {
    const auto start = static_cast<int64_t>(extent_.start);
    if (!is_32_bit())
      return out_.emit(ZYDIS_MNEMONIC_LEA, {cx_, out_.at(Assembler::named(ZYDIS_REGISTER_RIP), start)});
    const auto here = static_cast<int64_t>(out_.emit_transfer(ZYDIS_MNEMONIC_CALL));
    out_.emit(ZYDIS_MNEMONIC_POP, {cx_});
    out_.emit(ZYDIS_MNEMONIC_ADD, {cx_, Assembler::number(start - here)});
  }

  const Program& program_;
  AddressRange extent_;
  uint64_t entries_address_;
  std::vector<uint32_t> entries_;
  Assembler out_;
  Operand ax_;
  Operand cx_;
  Operand sp_;
  std::vector<std::pair<uint64_t, uint64_t>>
      transfers_;  // where each ends in the copy, and its original target
  int64_t slot_ = 0;
};

}  // namespace

std::string counted_code(const Program& program, const std::vector<uint64_t>& weights, uint64_t address) {
  return Writer(program, address).write(plan_counts(program, weights));
}

}  // namespace heapgrade
