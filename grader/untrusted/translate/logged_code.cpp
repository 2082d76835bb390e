#include "grader/untrusted/translate/logged_code.hpp"

#include "grader/protocol/counters.h"
#include "grader/untrusted/translate/code_copy.hpp"

namespace heapgrade::translate {
namespace {

class StepLogger {
 public:
  StepLogger(const Program& program, uint64_t address)
      : program_(program),
        copy_(program, address),
        out_(copy_.out()),
        ax_(out_.wide(ZYDIS_REGISTER_EAX)),
        sp_(out_.wide(ZYDIS_REGISTER_ESP)) {}

  std::string write() && {
    const std::vector<bool> is_target = program_.find_targets();
    bool starts_block = true;
    for (size_t i = 0; i < program_.instructions().size(); ++i) {
      const Instruction& instruction = program_.instructions()[i];
      starts_block = starts_block || is_target[i];
      copy_.mark_entry(instruction);
      // Padding falls through into the next function or loop, so the block's start is logged after the
      // padding.
      if (starts_block && !instruction.is_padding()) {
        if (!is_linkers(instruction)) log(HG_STEP_BLOCK, instruction);
        starts_block = false;
      }
      write_with_its_steps(instruction);
      starts_block = starts_block || (instruction.ends_block() && !is_call(instruction));
    }
    return copy_.finish();
  }

 private:
  static bool is_call(const Instruction& instruction) {
    return instruction.kind == Instruction::Kind::call ||
           instruction.kind == Instruction::Kind::indirect_call;
  }

  // Returns true if a block that starts with `first` is a linker's stub, or filler between functions.
  static bool is_linkers(const Instruction& first) {
    return first.kind == Instruction::Kind::indirect_jump || first.kind == Instruction::Kind::refused;
  }

  void write_with_its_steps(const Instruction& instruction) {
    const bool only_finds_own_address =
        instruction.target == instruction.end() || program_.thunk_register(instruction).has_value();
    const bool calls_function = is_call(instruction) && !only_finds_own_address;
    if (calls_function) log(HG_STEP_CALL, instruction);
    if (!instruction.ends_block()) log_accesses(instruction);
    copy_.write(instruction);
    if (calls_function) log(HG_STEP_RETURN, instruction);
  }

  void log_accesses(const Instruction& instruction) {
    const std::string_view name = ZydisMnemonicGetString(instruction.mnemonic);
    if (instruction.element_bytes != 0 && (name.starts_with("movs") || name.starts_with("stos"))) {
      const int repeats = instruction.kind == Instruction::Kind::repeated ? HG_STEP_REPEATS : 0;
      log((name.starts_with("movs") ? HG_STEP_COPY : HG_STEP_FILL) | repeats, instruction,
          instruction.element_bytes);
    }
    const DecodedOperand* operand = instruction.memory_operand();
    if (operand == nullptr || !operand->is_accessed || operand->base == sp_.reg.value) return;
    if (operand->base == ZYDIS_REGISTER_NONE && operand->index == ZYDIS_REGISTER_NONE &&
        operand->value != static_cast<int32_t>(operand->value))
      return;  // lea cannot encode such an address
    if (operand->is_read) log(HG_STEP_LOAD, instruction, operand->bytes, operand);
    if (operand->is_written) log(HG_STEP_STORE, instruction, operand->bytes, operand);
  }

  // Emits a call to the runner's logging hook (step_hook.c). The hook takes the accessed address from ax,
  // pops its two arguments, and changes nothing else.
  void log(int step, const Instruction& instruction, uint16_t bytes = 0,
           const DecodedOperand* operand = nullptr) {
    out_.emit(ZYDIS_MNEMONIC_LEA, {sp_, out_.at(sp_, -kRedZone)});
    out_.emit(ZYDIS_MNEMONIC_PUSH, {ax_});
    if (operand != nullptr) out_.emit(ZYDIS_MNEMONIC_LEA, {ax_, copy_.word_named_by(instruction, *operand)});
    push(instruction.address);
    push(static_cast<uint64_t>(step) | uint64_t{bytes} << HG_STEP_SIZE_SHIFT);
    out_.emit_metered(ZYDIS_MNEMONIC_CALL, {out_.in_meter(HG_METER_STEP_HOOK)});
    out_.emit(ZYDIS_MNEMONIC_POP, {ax_});
    out_.emit(ZYDIS_MNEMONIC_LEA, {sp_, out_.at(sp_, kRedZone)});
  }

  // Encodes the push directly, because the encoder may push a small number as 16 bits.
  void push(uint64_t number) {
    constexpr char kPushOpcode = 0x68;
    const auto word = static_cast<uint32_t>(number);
    out_.copy({&kPushOpcode, 1});
    out_.copy({reinterpret_cast<const char*>(&word), sizeof word});
  }

  const Program& program_;
  CodeCopy copy_;
  Assembler& out_;
  Assembler::Operand ax_;
  Assembler::Operand sp_;
};

}  // namespace

std::string logged_code(const Program& program, uint64_t address) {
  return StepLogger(program, address).write();
}

}  // namespace heapgrade::translate
