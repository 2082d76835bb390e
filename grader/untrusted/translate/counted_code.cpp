#include "grader/untrusted/translate/counted_code.hpp"

#include "grader/untrusted/translate/code_copy.hpp"

namespace heapgrade::translate {
namespace {

// The additions to the work counters that are inserted before an instruction.
struct Prelude {
  std::array<uint64_t, HG_WORK_KINDS> work{};
  bool keeps_flags = false;
  bool is_entry = false;  // the block's count is still to come, so a jump may land here
};

// Decides where in each basic block to add its work to the counters. As for source submissions, that is as
// late as possible, so that jumping into the middle of a block avoids none of its charge.
std::vector<Prelude> plan_counts(const Program& program, const std::vector<Weight>& weights) {
  const std::vector<Instruction>& all = program.instructions();
  const std::vector<bool> is_target = program.find_targets();
  std::vector<Prelude> preludes(all.size());
  size_t counted_at = 0;
  for (size_t first = 0, last = 0; first < all.size(); first = ++last) {
    while (!all[last].ends_block() && !is_target[last + 1]) ++last;
    size_t place = last;
    while (place > first && !program.flags_are_dead(place)) --place;
    const bool keeps_flags = !program.flags_are_dead(place);
    // A block that follows a branch, and still needs the flags that it tested, gets no addition of its own.
    // Its work is added to the preceding block's.
    const bool is_second_branch =
        keeps_flags && first > 0 && all[first - 1].kind == Instruction::Kind::branch && !is_target[first];
    if (!is_second_branch) {
      counted_at = keeps_flags ? last : place;
      preludes[counted_at].keeps_flags = keeps_flags;
      for (size_t i = first; i <= counted_at; ++i) preludes[i].is_entry = true;
    }
    for (size_t i = first; i <= last; ++i) preludes[counted_at].work.at(weights[i].kind) += weights[i].work;
  }
  return preludes;
}

class Counter {
 public:
  Counter(Assembler& out, int bits) : out_(out), is_32_bit_(bits == 32), sp_(out.wide(ZYDIS_REGISTER_ESP)) {}

  void add(const Assembler::Operand& amount, size_t kind, bool keep_flags) {
    const auto counter = static_cast<int64_t>(8 * slot_for(kind));
    if (keep_flags) {
      out_.emit(ZYDIS_MNEMONIC_LEA, {sp_, out_.at(sp_, -kRedZone)});
      out_.emit(is_32_bit_ ? ZYDIS_MNEMONIC_PUSHFD : ZYDIS_MNEMONIC_PUSHFQ);
    }
    out_.emit_metered(ZYDIS_MNEMONIC_ADD, {out_.in_meter(counter), amount});
    if (is_32_bit_) out_.emit_metered(ZYDIS_MNEMONIC_ADC, {out_.in_meter(counter + 4), Assembler::number(0)});
    if (keep_flags) {
      out_.emit(is_32_bit_ ? ZYDIS_MNEMONIC_POPFD : ZYDIS_MNEMONIC_POPFQ);
      out_.emit(ZYDIS_MNEMONIC_LEA, {sp_, out_.at(sp_, kRedZone)});
    }
  }

 private:
  size_t slot_for(size_t kind) {
    ++turn_;
    return kind == HG_OTHER_WORK ? turn_ % HG_SHARED_SLOTS
                                 : HG_SHARED_SLOTS + kind * HG_SLOTS_PER_LOOP + turn_ % HG_SLOTS_PER_LOOP;
  }

  Assembler& out_;
  bool is_32_bit_;
  Assembler::Operand sp_;
  size_t turn_ = 0;
};

}  // namespace

std::string counted_code(const Program& program, const std::vector<Weight>& weights, uint64_t address) {
  const std::vector<Prelude> preludes = plan_counts(program, weights);
  CodeCopy copy(program, address);
  Counter counter(copy.out(), program.bits());
  for (size_t i = 0; i < preludes.size(); ++i) {
    const Instruction& instruction = program.instructions()[i];
    if (preludes[i].is_entry) copy.mark_entry(instruction);
    for (size_t kind = 0; kind < HG_WORK_KINDS; ++kind) {
      if (const auto work = static_cast<int64_t>(preludes[i].work.at(kind)); work != 0)
        counter.add(Assembler::number(work), kind, preludes[i].keeps_flags);
    }
    if (instruction.kind == Instruction::Kind::repeated)
      counter.add(copy.out().wide(ZYDIS_REGISTER_ECX), HG_OTHER_WORK, !program.flags_are_dead(i));
    copy.write(instruction);
  }
  return copy.finish();
}

}  // namespace heapgrade::translate
