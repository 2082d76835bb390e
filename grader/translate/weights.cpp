#include "grader/translate/weights.hpp"

#include <algorithm>

#include "grader/meter/charges.hpp"

namespace heapgrade {
namespace {

using Kind = Instruction::Kind;

// On i386 the assembler also pads with instructions that copy a register to itself.
bool is_padding(const Instruction& instruction) {
  const auto& [to, from, third, fourth] = instruction.operands;
  switch (instruction.details.mnemonic) {
    case ZYDIS_MNEMONIC_NOP:
      return instruction.bytes.size() > 1 || instruction.end() % 8 == 0;
    case ZYDIS_MNEMONIC_ENDBR32:
    case ZYDIS_MNEMONIC_ENDBR64:
      return true;
    case ZYDIS_MNEMONIC_LEA:
      return from.mem.base == to.reg.value && from.mem.index == ZYDIS_REGISTER_NONE &&
             from.mem.disp.value == 0;
    default:
      return false;
  }
}

class Weigher {
 public:
  Weigher(const Program& program, const SharedObject& object)
      : program_(program), object_(object), offset_table_(find_offset_table()) {
    for (const auto& [number, symbol] : object.symbols()) {
      for (const uint64_t slot : symbol.slots)
        slot_charges_[slot] = symbol.is_import ? flat_charge(symbol.name) : 0;
    }
  }

  uint64_t work_of(const Instruction& instruction) const {
    if (instruction.kind == Kind::refused || is_padding(instruction)) return 0;
    const auto slot = slot_charges_.find(global_in(instruction).value_or(0));
    const uint64_t charge = slot == slot_charges_.end() ? 0 : slot->second;
    // The linker's stub, on the way to a function, is part of the call.
    if (instruction.kind == Kind::indirect_jump && slot != slot_charges_.end()) return charge;
    if (instruction.kind == Kind::indirect_call) return kPlainWork + charge;
    if (instruction.ends_block()) return kPlainWork;
    const ZydisMnemonic name = instruction.details.mnemonic;
    if (name == ZYDIS_MNEMONIC_DIV || name == ZYDIS_MNEMONIC_IDIV) return kDivisionWork;
    return follows_pointer(instruction) ? kPointerReadWork : kPlainWork;
  }

 private:
  // i386 code adds a constant to its own address to find the table that it reaches its globals from.
  std::optional<uint64_t> find_offset_table() const {
    if (const auto named = object_.offset_table()) return named;
    const std::vector<Instruction>& all = program_.instructions();
    for (size_t i = 0; i + 2 < all.size(); ++i) {
      const bool calls_next = all[i].kind == Kind::call && all[i].target == all[i].end();
      const Instruction& addition = all[i + (calls_next ? 2 : 1)];
      if ((calls_next || program_.thunk_register(all[i])) &&
          addition.details.mnemonic == ZYDIS_MNEMONIC_ADD &&
          addition.operands[1].type == ZYDIS_OPERAND_TYPE_IMMEDIATE)
        return all[i].end() + addition.operands[1].imm.value.u;
    }
    return std::nullopt;
  }

  // The address of the global that it names, if it names one. On i386 that is a guess: the linker leaves a
  // 32-bit distance from the offset table, where a field of a block is seldom far enough away to need one.
  std::optional<uint64_t> global_in(const Instruction& instruction) const {
    const ZydisDecodedOperand* operand = instruction.memory_operand();
    if (operand == nullptr) return std::nullopt;
    const auto distance = static_cast<uint64_t>(operand->mem.disp.value);
    if (operand->mem.base == ZYDIS_REGISTER_RIP) return instruction.end() + distance;
    const bool from_table = program_.bits() == 32 && offset_table_ &&
                            instruction.details.raw.disp.size == 32 &&
                            object_.is_data(*offset_table_ + distance);
    return from_table ? std::optional(*offset_table_ + distance) : std::nullopt;
  }

  bool follows_pointer(const Instruction& instruction) const {
    const ZydisDecodedOperand* operand = instruction.memory_operand();
    if (operand == nullptr || operand->mem.type == ZYDIS_MEMOP_TYPE_AGEN || global_in(instruction))
      return false;
    const ZydisRegister base = operand->mem.base;
    const bool only_stores =
        std::string_view(ZydisMnemonicGetString(instruction.details.mnemonic)).starts_with("mov") &&
        operand == instruction.operands.data();
    return !only_stores && base != ZYDIS_REGISTER_NONE && base != ZYDIS_REGISTER_RSP &&
           base != ZYDIS_REGISTER_ESP;
  }

  const Program& program_;
  const SharedObject& object_;
  std::optional<uint64_t> offset_table_;
  std::map<uint64_t, uint64_t> slot_charges_;  // for each word that the loader fills in
};

}  // namespace

std::vector<uint64_t> weigh(const Program& program, const SharedObject& object) {
  const Weigher weigher(program, object);
  std::vector<uint64_t> weights(program.instructions().size());
  std::ranges::transform(program.instructions(), weights.begin(),
                         [&](const Instruction& instruction) { return weigher.work_of(instruction); });
  return weights;
}

}  // namespace heapgrade
