#include "grader/core/meter/assembly.hpp"

#include <algorithm>
#include <set>

#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

using Words = std::set<std::string, std::less<>>;

Words words(std::string_view text) {
  const auto list = split_words(text);
  return {list.begin(), list.end()};
}

const Words kHarmlessDirectives = words(
    ".file .loc .globl .global .hidden .internal .protected .local .weak .type .size .ident .comm .lcomm "
    ".addrsig .addrsig_sym");
const Words kDataDirectives = words(
    ".byte .value .short .word .2byte .long .int .4byte .quad .8byte .zero .string .ascii .asciz .uleb128 "
    ".sleb128");
const Words kDataSections = words(
    "data bss rodata tdata tbss note comment init_array fini_array eh_frame gcc_except_table llvm_addrsig");
const Words kPrefixes = words("lock notrack rep repe repz repne repnz");
// Code that uses one of these prefixes or instructions cannot have its work counted. The instructions reach
// segment registers, through which the counters are addressed, or the kernel. Each name also covers its forms
// with a size suffix.
const Words kRefused = words(
    "cs ds es fs gs ss data16 data32 addr16 addr32 bnd xacquire xrelease ht hnt lfs lgs rdfsbase rdgsbase "
    "wrfsbase "
    "wrgsbase swapgs ljmp lcall lret retf iret syscall sysenter xbegin wrpkru xrstor");

[[noreturn]] void refuse(std::string_view statement) {
  throw Unmeterable("assembly that cannot be counted (" + printable_line(trim(statement), 60) + ")");
}

bool is_symbol_character(char c) {
  const auto byte = static_cast<unsigned char>(c);
  return std::isalnum(byte) != 0 || c == '_' || c == '.' || c == '$' || byte >= 0x80;
}

// Cuts the comment off, and refuses whatever could make one line into several or hide the lines after it.
std::string_view without_comment(std::string_view line) {
  bool quoted = false;
  for (size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (static_cast<unsigned char>(c) < ' ' && c != '\t') refuse(line);
    if (quoted && c == '\\') {
      if (++i == line.size()) refuse(line);
    } else if (c == '"') {
      quoted = !quoted;
    } else if (!quoted && c == '#') {
      return trim(line.substr(0, i));
    } else if (!quoted && std::string_view(";/'=\\`").find(c) != std::string_view::npos) {
      refuse(line);
    }
  }
  if (quoted) refuse(line);
  return trim(line);
}

std::string_view take_word(std::string_view& text) {
  const std::string_view word =
      text.substr(0, static_cast<size_t>(std::ranges::find_if_not(text, is_symbol_character) - text.begin()));
  text = trim(text.substr(word.size()));
  return word;
}

class Reader {
 public:
  explicit Reader(int bits) : meter_segment_(bits == 32 ? "fs" : "gs") {}

  void read_line(std::string_view line) {
    std::string joined;
    if (trim(line).starts_with("rep;"))
      line = joined = "rep " + std::string(trim(line).substr(4));  // clang's spelling
    for (line = without_comment(line); !line.empty();) {
      std::string_view rest = line;
      const std::string_view word = take_word(rest);
      if (word.empty()) refuse(line);
      if (!rest.starts_with(':'))
        return word.starts_with('.') ? read_directive(line, lowercase(word), rest)
                                     : read_instruction(line, lowercase(word), rest);
      statements_.push_back({Statement::Kind::label, std::string(word) + ":", std::string(word)});
      line = trim(rest.substr(1));
    }
  }

  std::vector<Statement> take() { return std::move(statements_); }

 private:
  void read_instruction(std::string_view line, std::string name, std::string_view operands) {
    const bool repeated = name.starts_with("rep");
    if (kPrefixes.contains(name)) name = lowercase(take_word(operands));
    const bool refused = name.empty() || name.front() == '.' || kPrefixes.contains(name) ||
                         name.starts_with("rex") || (name == "int" && operands != "$3") ||
                         kRefused.contains(name) ||
                         (name.size() > 4 && kRefused.contains(name.substr(0, name.size() - 1))) ||
                         name.find('.') != std::string::npos;
    if (refused || !in_code_ || operands.find('"') != std::string_view::npos) refuse(line);
    for (const std::string_view symbol : symbols_in(operands)) {
      if (lowercase(symbol) == meter_segment_ && names_register(operands, symbol)) refuse(line);
    }
    // Refuses a direct jump or call whose target is not a plain label. Jumping into the middle of a basic
    // block, or of an instruction, could skip the code that counts work.
    const bool jumps = name.front() == 'j' || name.starts_with("call") || name.starts_with("loop");
    std::string_view target = operands;
    if (jumps && !operands.starts_with('*') &&
        (take_word(target) == "." || !(target.empty() || target == "@PLT")))
      refuse(line);
    statements_.push_back(
        {Statement::Kind::instruction, std::string(line), std::move(name), std::string(operands), repeated});
  }

  static bool names_register(std::string_view operands, std::string_view symbol) {
    return trim(operands.substr(0, static_cast<size_t>(symbol.data() - operands.data()))).ends_with('%');
  }

  void read_directive(std::string_view line, const std::string& name, std::string_view operands) {
    Statement statement{
        Statement::Kind::directive, std::string(line), name, std::string(operands), false, in_debug_};
    if (name == ".text" || name == ".data" || name == ".bss" || name == ".section") {
      statement.kind = Statement::Kind::section;
      enter_section(name == ".section" ? operands : name);
    } else if (name == ".p2align" || name == ".align" || name == ".balign") {
      check_alignment(line, operands);
    } else if (name == ".set") {
      // Compilers use .set to give a function or a constant a second name. Naming a register or the current
      // location is refused.
      const auto symbols = symbols_in(operands);
      if (operands.find_first_of("%\"") != std::string_view::npos || std::ranges::count(symbols, ".") != 0)
        refuse(line);
    } else if (kDataDirectives.contains(name)
                   ? in_code_
                   : !kHarmlessDirectives.contains(name) && !name.starts_with(".cfi_")) {
      refuse(line);
    }
    statements_.push_back(std::move(statement));
  }

  // Handles a change of section. Any section that is not known to hold data is treated as code, where only
  // instructions are allowed, since raw bytes there could run without being counted.
  void enter_section(std::string_view operands) {
    std::string_view name = trim(take_until(operands, ','));
    if (name.starts_with('"')) name.remove_prefix(1);
    const std::string_view flags = trim(take_until(operands, ','));
    in_debug_ = name.starts_with(".debug_");
    const bool known =
        take_until(name, '.').empty() && (in_debug_ || kDataSections.contains(take_until(name, '.')));
    in_code_ = !known || flags.find_first_not_of("\"awMSTGR") != std::string_view::npos;
    if (known && in_code_) refuse(".section with code in a data section");
  }

  // Refuses an alignment directive that would pad code with anything but no-ops.
  void check_alignment(std::string_view line, std::string_view operands) const {
    take_until(operands, ',');
    const std::string_view fill = trim(take_until(operands, ','));
    if (in_code_ && !fill.empty() && fill != "0x90") refuse(line);
  }

  std::string meter_segment_;
  bool in_code_ = true;
  bool in_debug_ = false;
  std::vector<Statement> statements_;
};

}  // namespace

std::vector<Statement> read_assembly(std::string_view assembly, int bits) {
  Reader reader(bits);
  while (!assembly.empty()) reader.read_line(take_until(assembly, '\n'));
  return reader.take();
}

std::vector<std::string_view> symbols_in(std::string_view operands) {
  std::vector<std::string_view> symbols;
  while (!operands.empty()) {
    if (operands.front() == '$' || !is_symbol_character(operands.front())) {
      operands.remove_prefix(1);
    } else {
      symbols.push_back(take_word(operands));
    }
  }
  return symbols;
}

}  // namespace heapgrade
