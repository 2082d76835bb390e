#include "grader/untrusted/translate/weights.hpp"

#include <algorithm>
#include <set>

#include "grader/core/meter/charges.hpp"

namespace heapgrade::translate {
namespace {

using Kind = Instruction::Kind;

// A compiler inlines a function of up to about this size.
constexpr uint64_t kSmallFunctionBytes = 64;

class Weigher {
 public:
  Weigher(const Program& program, const SharedObject& object)
      : program_(program), object_(object), offset_table_(find_offset_table()) {
    for (const auto& [number, symbol] : object.symbols()) {
      const bool is_own_export = !symbol.is_import && !symbol.is_weak;
      if (is_own_export && symbol.size <= kSmallFunctionBytes) small_exports_.insert(symbol.address);
      for (const uint64_t slot : symbol.slots) {
        slot_charges_[slot] = symbol.is_import ? charge_for(symbol.name) : 0;
        if (is_own_export) slots_of_exports_.insert(slot);
      }
    }
  }

  Weight weigh(const Instruction& instruction) {
    is_at_small_export_ = is_at_small_export_ || small_exports_.contains(instruction.address);
    const uint64_t work = work_of(instruction);
    if (is_at_small_export_ && work == kPlainWork) {
      is_at_small_export_ = false;
      return {work, HG_CALLS_OF_EXPORTS};
    }
    if (instruction.ends_block()) return {work};
    if (slots_of_exports_.contains(global_in(instruction).value_or(0))) return {work, HG_LOOKUPS_OF_EXPORTS};
    return {work, uses_stack(instruction) ? HG_STACK_TRAFFIC : HG_OTHER_WORK};
  }

 private:
  uint64_t charge_for(const std::string& import) const {
    return object_.has_rust_library() && serves_rust_runtime(import) ? kOutputCallWork : flat_charge(import);
  }

  // Takes an access through the stack pointer or the frame pointer to be a stack access. This slightly
  // overcounts, because optimised code has no frame pointer and uses that register for anything.
  static bool uses_stack(const Instruction& instruction) {
    const DecodedOperand* operand = instruction.memory_operand();
    if (operand == nullptr) return false;
    const ZydisRegister base = operand->base;
    return base == ZYDIS_REGISTER_RSP || base == ZYDIS_REGISTER_ESP || base == ZYDIS_REGISTER_EBP ||
           (base == ZYDIS_REGISTER_RBP && operand->value < 0);
  }

  uint64_t work_of(const Instruction& instruction) const {
    if (instruction.kind == Kind::refused || instruction.is_padding()) return 0;
    const auto slot = slot_charges_.find(global_in(instruction).value_or(0));
    const uint64_t charge = slot == slot_charges_.end() ? 0 : slot->second;
    // The jump in a linker's stub (a PLT entry) counts as part of the call, so it costs only the charge for
    // the imported function.
    if (instruction.kind == Kind::indirect_jump && slot != slot_charges_.end()) return charge;
    if (instruction.kind == Kind::indirect_call) return kPlainWork + charge;
    if (instruction.ends_block()) return kPlainWork;
    const ZydisMnemonic name = instruction.mnemonic;
    if (name == ZYDIS_MNEMONIC_DIV || name == ZYDIS_MNEMONIC_IDIV) return kDivisionWork;
    return follows_pointer(instruction) ? kPointerReadWork : kPlainWork;
  }

  // Returns the address of the global offset table (GOT), relative to which i386 code addresses its globals.
  // If the file does not give it, it is read from the code, which finds the table by adding a constant to its
  // own address.
  std::optional<uint64_t> find_offset_table() const {
    if (const auto named = object_.offset_table()) return named;
    const std::vector<Instruction>& all = program_.instructions();
    for (size_t i = 0; i + 2 < all.size(); ++i) {
      const bool calls_next = all[i].kind == Kind::call && all[i].target == all[i].end();
      const Instruction& addition = all[i + (calls_next ? 2 : 1)];
      if ((calls_next || program_.thunk_register(all[i])) && addition.mnemonic == ZYDIS_MNEMONIC_ADD &&
          addition.operands[1].type == ZYDIS_OPERAND_TYPE_IMMEDIATE)
        return all[i].end() + static_cast<uint64_t>(addition.operands[1].value);
    }
    return std::nullopt;
  }

  // Returns the address of the global that the instruction refers to, if any. On i386 this is a guess: a
  // 32-bit displacement is taken to mean a global if, added to the address of the global offset table, it
  // lands in the plugin's data. The linker always leaves 32 bits for a global, whereas a block's field is
  // seldom far enough away to need them.
  std::optional<uint64_t> global_in(const Instruction& instruction) const {
    const DecodedOperand* operand = instruction.memory_operand();
    if (operand == nullptr) return std::nullopt;
    const auto distance = static_cast<uint64_t>(operand->value);
    if (operand->base == ZYDIS_REGISTER_RIP) return instruction.end() + distance;
    const bool from_table = program_.bits() == 32 && offset_table_ && instruction.displacement_bits == 32 &&
                            object_.is_data(*offset_table_ + distance);
    return from_table ? std::optional(*offset_table_ + distance) : std::nullopt;
  }

  bool follows_pointer(const Instruction& instruction) const {
    const DecodedOperand* operand = instruction.memory_operand();
    if (operand == nullptr || operand->is_only_address || global_in(instruction)) return false;
    const ZydisRegister base = operand->base;
    const bool only_stores =
        std::string_view(ZydisMnemonicGetString(instruction.mnemonic)).starts_with("mov") &&
        operand == instruction.operands.data();
    return !only_stores && base != ZYDIS_REGISTER_NONE && base != ZYDIS_REGISTER_RSP &&
           base != ZYDIS_REGISTER_ESP;
  }

  const Program& program_;
  const SharedObject& object_;
  std::optional<uint64_t> offset_table_;
  std::map<uint64_t, uint64_t> slot_charges_;  // keyed by each word that the loader fills in
  std::set<uint64_t> slots_of_exports_;
  std::set<uint64_t> small_exports_;
  bool is_at_small_export_ = false;  // a small exported function has begun; its call is not yet counted
};

}  // namespace

std::vector<Weight> weigh(const Program& program, const SharedObject& object) {
  Weigher weigher(program, object);
  std::vector<Weight> weights;
  weights.reserve(program.instructions().size());
  for (const Instruction& instruction : program.instructions()) weights.push_back(weigher.weigh(instruction));
  return weights;
}

}  // namespace heapgrade::translate
