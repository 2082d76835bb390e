#include "grader/core/meter/instrument.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "grader/base/text.hpp"
#include "grader/core/meter/assembly.hpp"
#include "grader/core/meter/charges.hpp"
#include "grader/protocol/counters.h"

namespace heapgrade {
namespace {

using Kind = Statement::Kind;

bool is_one_of(const std::string& name, std::initializer_list<std::string_view> stems) {
  const std::string_view unsized =
      name.ends_with('b') || name.ends_with('w') || name.ends_with('l') || name.ends_with('q')
          ? std::string_view(name).substr(0, name.size() - 1)
          : name;
  return std::ranges::any_of(stems, [&](std::string_view stem) { return name == stem || unsized == stem; });
}

bool ends_block(const Statement& instruction) {
  return instruction.name.front() == 'j' || instruction.name.starts_with("loop") ||
         is_one_of(instruction.name, {"call", "ret"});
}

bool reads_flags(const std::string& name) {
  const bool conditional = name.starts_with("set") || name.starts_with("cmov") || name.starts_with("fcmov") ||
                           name.starts_with("loop") || name.front() == 'j';
  return conditional || is_one_of(name, {"adc", "sbb", "adcx", "adox", "rcl", "rcr", "pushf", "lahf", "cmc"});
}

bool replaces_flags(const std::string& name) {
  return is_one_of(name, {"cmp", "test", "add", "sub", "and", "or", "xor", "neg", "imul", "mul", "div",
                          "idiv", "call", "ret"}) ||
         name.starts_with("ucomis") || name.starts_with("comis");
}

// Returns whether the instruction reads memory other than the stack and globals.
bool follows_pointer(const Statement& instruction) {
  const std::string& operands = instruction.operands;
  const auto has = [&](std::string_view text) { return operands.find(text) != std::string::npos; };
  const bool only_stores = instruction.name.starts_with("mov") && operands.ends_with(')');
  return has("(%") && !only_stores && !instruction.name.starts_with("lea") && !has("(%esp") &&
         !has("(%rsp") && !has("(%rip") && !has("@GOT");
}

uint64_t cost_of(const Statement& instruction) {
  if (is_one_of(instruction.name, {"div", "idiv"})) return kDivisionWork;
  if (!is_one_of(instruction.name, {"call", "jmp"}))
    return follows_pointer(instruction) ? kPointerReadWork : kPlainWork;
  std::string_view target = instruction.operands;
  return kPlainWork + flat_charge(take_until(target, '@'));
}

class Instrumenter {
 public:
  Instrumenter(std::vector<Statement> statements, int bits, std::span<const LineRange> apart)
      : statements_(std::move(statements)), bits_(bits), apart_(apart), additions_(statements_.size()) {
    for (size_t i = 0; i < statements_.size(); ++i) {
      const Statement& statement = statements_[i];
      if (statement.kind == Kind::label) labels_[statement.name] = i;
      if (statement.is_debug || statement.name == ".loc") continue;
      for (const std::string_view symbol : symbols_in(statement.operands)) mentioned_.insert(symbol);
    }
  }

  std::string run() {
    for (size_t i = 0; i < statements_.size(); ++i) {
      const Statement& statement = statements_[i];
      if (statement.kind == Kind::section ||
          (statement.kind == Kind::label && can_be_reached(statement.name))) {
        close_block();
        previous_count_.reset();
      } else if (statement.kind == Kind::instruction) {
        block_.push_back(i);
        if (!block_range_) block_range_ = range_;
        if (ends_block(statement)) close_block();
      } else {
        note_source(statement);
      }
    }
    close_block();
    return write();
  }

 private:
  // `.file 1 "mm.c"` numbers a file, and `.loc 1 42 5` says where the next instructions come from.
  void note_source(const Statement& directive) {
    if (apart_.empty() || (directive.name != ".file" && directive.name != ".loc")) return;
    const std::vector<std::string> words = split_words(directive.operands);
    if (words.size() < 2) return;
    if (directive.name == ".file") {
      files_[words[0]] = words.back();
      return;
    }
    const auto line = static_cast<size_t>(parse_integer(words[1]).value_or(0));
    const auto found = std::ranges::find_if(apart_, [&](const LineRange& range) {
      return range.first <= line && line <= range.last && files_[words[0]] == '"' + range.file + '"';
    });
    range_ = found == apart_.end() ? std::nullopt : std::optional<size_t>(found - apart_.begin());
  }

  // Returns whether code may jump to `label`, which then starts a basic block. A local (.L) label that only
  // debug information mentions does not count.
  bool can_be_reached(const std::string& label) const {
    return !label.starts_with(".L") || mentioned_.contains(label);
  }

  // Returns whether an add inserted before statement `at` would change no flag that the code goes on to test.
  bool flags_are_dead(size_t at) const {
    const size_t start = at;
    for (int looked = 0; at < statements_.size() && looked < 200; ++at, ++looked) {
      if (at == start && looked > 0) return true;  // a loop that never reads the flags
      const Statement& statement = statements_[at];
      if (statement.kind == Kind::section) return false;
      if (statement.kind != Kind::instruction) continue;
      if (is_one_of(statement.name, {"jmp"})) {
        const auto label = labels_.find(statement.operands);
        // The jump's target is not a known label. The processor's flags are dead across a tail call or a jump
        // table, but may be live across a jump to a numbered label, such as inline assembly's "jmp 1f".
        if (label == labels_.end()) return statement.operands.find_first_of("0123456789") != 0;
        at = label->second;
      } else if (reads_flags(statement.name) || replaces_flags(statement.name)) {
        return !reads_flags(statement.name);
      }
    }
    return false;
  }

  // Ends the current basic block, and chooses where to add its work to the counter. The addition goes as late
  // in the block as it can, so that entering the block partway does not avoid it.
  void close_block() {
    if (block_.empty()) return;
    uint64_t work = 0;
    for (const size_t i : block_) work += cost_of(statements_[i]);
    const auto place =
        std::find_if(block_.rbegin(), block_.rend(), [&](size_t i) { return flags_are_dead(i); });
    if (place == block_.rend() && previous_count_) {
      // An addition anywhere in this block would change live flags, as with a second branch on the same
      // comparison. Its work is added to the previous block's count instead.
      additions_[*previous_count_].work += work;
    } else {
      previous_count_ = place == block_.rend() ? block_.back() : *place;
      additions_[*previous_count_] = {work, place == block_.rend(), block_range_};
    }
    block_.clear();
    block_range_.reset();
  }

  std::string add(const std::string& amount, bool keep_flags, std::optional<size_t> range = {}) {
    ++slot_;
    const size_t offset =
        8 * (range ? HG_SHARED_SLOTS + *range * HG_SLOTS_PER_LOOP + slot_ % HG_SLOTS_PER_LOOP
                   : slot_ % HG_SHARED_SLOTS);
    if (bits_ == 32) {
      const std::string addition =
          fmt::format("addl {}, %fs:{}\nadcl $0, %fs:{}\n", amount, offset, offset + 4);
      return keep_flags ? "pushfl\n" + addition + "popfl\n" : addition;
    }
    const std::string addition = fmt::format("addq {}, %gs:{}\n", amount, offset);
    // Moves the stack pointer down before saving the flags, because the 128 bytes below it (the red zone) may
    // be in use.
    return keep_flags ? "leaq -128(%rsp), %rsp\npushfq\n" + addition + "popfq\nleaq 128(%rsp), %rsp\n"
                      : addition;
  }

  // Returns code that charges a rep-prefixed string instruction one unit for each element.
  std::string charge_repeats(const Statement& instruction, size_t index) {
    if (!instruction.repeated || is_one_of(instruction.name, {"ret", "nop", "bsf", "bsr"})) return {};
    // Accepts only movs and stos, and in 64-bit code only with 64-bit addresses. A 32-bit address would make
    // the instruction take its repeat count from %ecx, while the work charged is read from %rcx.
    const bool plain = (instruction.name.starts_with("movs") || instruction.name.starts_with("stos")) &&
                       (bits_ == 32 || instruction.operands.find("(%e") == std::string::npos);
    if (!plain)
      throw Unmeterable("assembly that cannot be counted (" + printable_line(instruction.text, 60) + ")");
    return add(bits_ == 32 ? "%ecx" : "%rcx", !flags_are_dead(index));
  }

  std::string write() {
    std::string text;
    for (size_t i = 0; i < statements_.size(); ++i) {
      const Statement& statement = statements_[i];
      const std::string count = additions_[i].work == 0 ? ""
                                                        : add(fmt::format("${}", additions_[i].work),
                                                              additions_[i].keeps_flags, additions_[i].range);
      // On i386, this addl computes the global offset table's address from its own address, so no counting
      // code may be inserted before it.
      const bool pinned =
          statement.name == "addl" && statement.operands.starts_with("$_GLOBAL_OFFSET_TABLE_");
      text.append(pinned ? "" : count)
          .append(charge_repeats(statement, i))
          .append(statement.text)
          .append("\n")
          .append(pinned ? count : "");
    }
    return text;
  }

  struct Addition {
    uint64_t work = 0;
    bool keeps_flags = false;
    std::optional<size_t> range;  // an index into apart_
  };

  std::vector<Statement> statements_;
  int bits_;
  std::span<const LineRange> apart_;
  std::map<std::string, std::string> files_;  // keyed by the number in the .file directive
  std::optional<size_t> range_;
  std::optional<size_t> block_range_;
  std::vector<Addition> additions_;  // what to insert before each statement
  std::map<std::string_view, size_t> labels_;
  std::set<std::string_view> mentioned_;
  std::vector<size_t> block_;
  std::optional<size_t> previous_count_;  // where the previous block is counted, if only it leads to this one
  size_t slot_ = 0;
};

}  // namespace

std::string instrument(std::string_view assembly, int bits, std::span<const LineRange> apart) {
  return Instrumenter(read_assembly(assembly, bits), bits, apart).run();
}

}  // namespace heapgrade
