#include "grader/untrusted/translate/program.hpp"

#include <algorithm>
#include <span>

#include "grader/base/text.hpp"
#include "grader/core/meter/assembly.hpp"

namespace heapgrade::translate {
namespace {

using Kind = Instruction::Kind;
using Operands = std::span<const ZydisDecodedOperand>;

// The most machine code that a plugin may have. Rust's standard library takes about a quarter of this.
constexpr uint64_t kMaxCodeBytes = uint64_t{1} << 20;
constexpr ZydisAccessedFlagsMask kStatusFlags = ZYDIS_CPUFLAG_CF | ZYDIS_CPUFLAG_PF | ZYDIS_CPUFLAG_AF |
                                                ZYDIS_CPUFLAG_ZF | ZYDIS_CPUFLAG_SF | ZYDIS_CPUFLAG_OF;

template <class T>
bool is_among(T value, std::initializer_list<T> values) {
  return std::ranges::count(values, value) != 0;
}

bool reaches_the_meter(const ZydisDecodedInstruction& details, Operands operands) {
  const ZydisRegister segment = details.stack_width == 32 ? ZYDIS_REGISTER_FS : ZYDIS_REGISTER_GS;
  return std::ranges::any_of(operands, [&](const ZydisDecodedOperand& operand) {
    return (operand.type == ZYDIS_OPERAND_TYPE_MEMORY && operand.mem.segment == segment) ||
           (operand.type == ZYDIS_OPERAND_TYPE_REGISTER &&
            ZydisRegisterGetClass(operand.reg.value) == ZYDIS_REGCLASS_SEGMENT);
  });
}

bool is_refused(const ZydisDecodedInstruction& details, Operands operands) {
  // Refuses an address-size prefix, except on a direct jump or call. When the linker makes a call direct, it
  // pads it with that prefix, which has no effect there.
  const bool odd_addresses = details.address_width != details.stack_width && !details.raw.imm[0].is_relative;
  return reaches_the_meter(details, operands) || odd_addresses ||
         details.meta.branch_type == ZYDIS_BRANCH_TYPE_FAR ||
         is_among(details.meta.category,
                  {ZYDIS_CATEGORY_SYSCALL, ZYDIS_CATEGORY_SYSRET, ZYDIS_CATEGORY_INTERRUPT,
                   ZYDIS_CATEGORY_RDWRFSGS, ZYDIS_CATEGORY_XSAVE, ZYDIS_CATEGORY_PKU});
}

Kind kind_of_transfer(const ZydisDecodedInstruction& details, const ZydisDecodedOperand& first) {
  if (details.operand_width != details.stack_width) return Kind::refused;
  if (details.mnemonic == ZYDIS_MNEMONIC_RET) return Kind::ret;
  const bool is_direct = first.type == ZYDIS_OPERAND_TYPE_IMMEDIATE;
  if (first.type == ZYDIS_OPERAND_TYPE_MEMORY &&
      is_among(first.mem.segment, {ZYDIS_REGISTER_FS, ZYDIS_REGISTER_GS}))
    return Kind::refused;
  if (details.mnemonic == ZYDIS_MNEMONIC_CALL) return is_direct ? Kind::call : Kind::indirect_call;
  if (details.mnemonic == ZYDIS_MNEMONIC_JMP) return is_direct ? Kind::jump : Kind::indirect_jump;
  // Other conditional jumps, such as loop, are refused because they have no form with a 32-bit distance.
  const bool is_jcc = (details.opcode_map == ZYDIS_OPCODE_MAP_DEFAULT && details.opcode >> 4 == 0x7) ||
                      (details.opcode_map == ZYDIS_OPCODE_MAP_0F && details.opcode >> 4 == 0x8);
  return is_jcc ? Kind::branch : Kind::refused;
}

Kind kind_of(const ZydisDecodedInstruction& details, Operands operands) {
  if (is_refused(details, operands)) return Kind::refused;
  if (is_among(details.meta.category,
               {ZYDIS_CATEGORY_CALL, ZYDIS_CATEGORY_RET, ZYDIS_CATEGORY_COND_BR, ZYDIS_CATEGORY_UNCOND_BR}))
    return kind_of_transfer(details, operands.front());
  // Refuses repe and repne. A repeated instruction is charged for its count before it runs, but a repeated
  // comparison can end early.
  if ((details.attributes & (ZYDIS_ATTRIB_HAS_REPE | ZYDIS_ATTRIB_HAS_REPNE)) != 0) return Kind::refused;
  return (details.attributes & ZYDIS_ATTRIB_HAS_REP) != 0 ? Kind::repeated : Kind::plain;
}

// Returns the flags that an instruction always overwrites. A shift by 0 changes none, so shifts do not count.
ZydisAccessedFlagsMask flags_replaced(const ZydisDecodedInstruction& details) {
  if (is_among(details.meta.category, {ZYDIS_CATEGORY_SHIFT, ZYDIS_CATEGORY_ROTATE})) return 0;
  const ZydisAccessedFlags& flags = *details.cpu_flags;
  return flags.modified | flags.set_0 | flags.set_1 | flags.undefined;
}

DecodedOperand keep(const ZydisDecodedOperand& operand, ZydisInstructionCategory category) {
  if (operand.type == ZYDIS_OPERAND_TYPE_REGISTER) return {operand.type, operand.reg.value};
  if (operand.type == ZYDIS_OPERAND_TYPE_IMMEDIATE)
    return {.type = operand.type, .value = operand.imm.value.s};
  if (operand.type != ZYDIS_OPERAND_TYPE_MEMORY) return {};
  const bool is_hint =
      is_among(category, {ZYDIS_CATEGORY_NOP, ZYDIS_CATEGORY_WIDENOP, ZYDIS_CATEGORY_PREFETCH});
  return {.type = operand.type,
          .base = operand.mem.base,
          .index = operand.mem.index,
          .scale = operand.mem.scale,
          .is_accessed = operand.mem.type == ZYDIS_MEMOP_TYPE_MEM && !is_hint &&
                         !is_among(operand.mem.segment, {ZYDIS_REGISTER_FS, ZYDIS_REGISTER_GS}),
          .is_read = (operand.actions & ZYDIS_OPERAND_ACTION_MASK_READ) != 0,
          .is_written = (operand.actions & ZYDIS_OPERAND_ACTION_MASK_WRITE) != 0,
          .value = operand.mem.disp.value,
          .bytes = static_cast<uint16_t>(operand.size / 8),
          .is_only_address = operand.mem.type == ZYDIS_MEMOP_TYPE_AGEN};
}

Instruction decode(const ZydisDecoder& decoder, uint64_t address, std::string_view bytes) {
  Instruction instruction{address, bytes.substr(0, 1)};
  ZydisDecodedInstruction details;
  std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> operands{};
  if (!ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, bytes.data(), bytes.size(), &details, operands.data())))
    return instruction;
  instruction.bytes = bytes.substr(0, details.length);
  instruction.kind = kind_of(details, Operands(operands).first(std::max<size_t>(details.operand_count, 1)));
  instruction.mnemonic = details.mnemonic;
  instruction.flags_tested = details.cpu_flags->tested;
  instruction.flags_replaced = flags_replaced(details);
  instruction.displacement_offset = details.raw.disp.offset;
  instruction.displacement_bits = details.raw.disp.size;
  if (details.meta.category == ZYDIS_CATEGORY_STRINGOP) instruction.element_bytes = details.operand_width / 8;
  for (size_t i = 0; i < details.operand_count_visible; ++i) {
    if (i < 2 || operands.at(i).type == ZYDIS_OPERAND_TYPE_MEMORY)
      instruction.operands.at(std::min<size_t>(i, 2)) = keep(operands.at(i), details.meta.category);
  }
  if (is_among(instruction.kind, {Kind::branch, Kind::jump, Kind::call}))
    instruction.target = instruction.end() + operands[0].imm.value.u;
  return instruction;
}

}  // namespace

const DecodedOperand* Instruction::memory_operand() const {
  const auto* found = std::ranges::find(operands, ZYDIS_OPERAND_TYPE_MEMORY, &DecodedOperand::type);
  return found == operands.end() ? nullptr : found;
}

// Recognises nops, endbr markers, and a lea that copies a register to itself, with which the assembler also
// pads on i386.
bool Instruction::is_padding() const {
  const auto& [to, from, third] = operands;
  switch (mnemonic) {
    case ZYDIS_MNEMONIC_NOP:
      return bytes.size() > 1 || end() % 8 == 0;
    case ZYDIS_MNEMONIC_ENDBR32:
    case ZYDIS_MNEMONIC_ENDBR64:
      return true;
    case ZYDIS_MNEMONIC_LEA:
      return from.base == to.base && from.index == ZYDIS_REGISTER_NONE && from.value == 0;
    default:
      return false;
  }
}

Program::Program(const SharedObject& object) : bits_(object.bits()) {
  const std::vector<AddressRange> sections = object.code();
  extent_ = {sections.front().start, sections.back().end};
  if (extent_.end - extent_.start > kMaxCodeBytes)
    throw Unmeterable("over " + byte_count(kMaxCodeBytes) + " of code");
  instructions_.reserve((extent_.end - extent_.start) / 3);
  ZydisDecoder decoder;
  ZydisDecoderInit(&decoder, bits_ == 32 ? ZYDIS_MACHINE_MODE_LONG_COMPAT_32 : ZYDIS_MACHINE_MODE_LONG_64,
                   bits_ == 32 ? ZYDIS_STACK_WIDTH_32 : ZYDIS_STACK_WIDTH_64);
  for (const AddressRange& section : sections) {
    for (std::string_view rest = object.bytes(section); !rest.empty();) {
      instructions_.push_back(decode(decoder, section.end - rest.size(), rest));
      rest.remove_prefix(instructions_.back().bytes.size());
    }
    instructions_.push_back({section.end});
  }
}

// Returns the index of the last instruction that starts at `address`. There are two where one section
// directly follows another: the first is only the placeholder that ends the earlier section.
std::optional<size_t> Program::index_at(uint64_t address) const {
  const auto after = std::ranges::upper_bound(instructions_, address, {}, &Instruction::address);
  if (after == instructions_.begin() || (after - 1)->address != address) return std::nullopt;
  return static_cast<size_t>(after - instructions_.begin()) - 1;
}

std::vector<bool> Program::find_targets() const {
  std::vector<bool> is_target(instructions_.size() + 1);
  for (const Instruction& instruction : instructions_) {
    if (const auto target = instruction.target == 0 ? std::nullopt : index_at(instruction.target))
      is_target[*target] = true;
  }
  return is_target;
}

bool Program::flags_are_dead(size_t index) const {
  ZydisAccessedFlagsMask pending = kStatusFlags;
  const size_t start = index;
  for (int looked = 0; looked < 200; ++looked) {
    if (index == start && looked > 0) return true;  // a loop that never reads the flags
    const Instruction& instruction = instructions_[index];
    if (instruction.kind == Kind::branch) return false;
    if (instruction.kind == Kind::jump) {
      const auto target = index_at(instruction.target);
      if (!target) return true;
      index = *target;
      continue;
    }
    // Compiled code does not carry flags across a call, a return or a jump table.
    if (instruction.ends_block()) return true;
    if ((instruction.flags_tested & pending) != 0) return false;
    pending &= ~instruction.flags_replaced;
    if (pending == 0) return true;
    ++index;
  }
  return false;
}

std::optional<ZydisRegister> Program::thunk_register(const Instruction& call) const {
  const auto index = bits_ == 32 && call.kind == Kind::call ? index_at(call.target) : std::nullopt;
  if (!index) return std::nullopt;
  const Instruction& load = instructions_[*index];
  const DecodedOperand& from = load.operands[1];
  const bool loads_return_address =
      load.mnemonic == ZYDIS_MNEMONIC_MOV && from.type == ZYDIS_OPERAND_TYPE_MEMORY &&
      from.base == ZYDIS_REGISTER_ESP && from.index == ZYDIS_REGISTER_NONE && from.value == 0;
  if (!loads_return_address || instructions_[*index + 1].kind != Kind::ret) return std::nullopt;
  return load.operands[0].base;
}

}  // namespace heapgrade::translate
