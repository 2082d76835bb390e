#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cctype>
#include <utility>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/trace/parse.hpp"
#include "grader/core/trace/trace.hpp"

namespace heapgrade {
namespace {

constexpr size_t kMaxTitleLines = 3;

struct Fields {
  std::array<std::string_view, 5> at;
  size_t count = 0;
};

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

// Returns the length of the separator that starts `text`, or 0. A trace that has been through a spreadsheet
// or a web page has commas, semicolons, quotes or no-break spaces, and one pasted from a report has bars.
size_t separator_length(std::string_view text) {
  const char c = text.front();
  if (c == ' ' || c == '\t' || c == ',' || c == ';' || c == '"' || c == '|') return 1;
  return text.starts_with("\xC2\xA0") ? 2 : 0;
}

// Removes and returns the next field, which is empty at the end of the line or at a comment. With
// `may_name_block`, "#3" is a field, not a comment.
std::string_view take_field(std::string_view& line, bool may_name_block = false) {
  while (!line.empty() && separator_length(line) != 0) line.remove_prefix(separator_length(line));
  const bool names_block = may_name_block && line.size() > 1 && is_digit(line[1]);
  if (line.empty() || (line.front() == '#' && !names_block) || line.starts_with("//")) return {};
  size_t length = 1;
  while (length < line.size() && separator_length(line.substr(length)) == 0) ++length;
  const std::string_view field = line.substr(0, length);
  line.remove_prefix(length);
  return field;
}

Fields split_fields(std::string_view line) {
  Fields fields;
  while (fields.count < fields.at.size() && !(fields.at[fields.count] = take_field(line)).empty())
    ++fields.count;
  return fields;
}

// Parses one space followed by up to nine digits, and removes them from `text`.
std::optional<uint32_t> take_plain_number(std::string_view& text) {
  if (!text.starts_with(' ')) return std::nullopt;
  uint32_t value = 0;
  size_t end = 1;
  for (; end < std::min<size_t>(text.size(), 10) && is_digit(text[end]); ++end)
    value = value * 10 + static_cast<uint32_t>(text[end] - '0');
  text.remove_prefix(end);
  return end > 1 ? std::optional(value) : std::nullopt;
}

char letter_of(std::string_view field) {
  return static_cast<char>(std::tolower(static_cast<unsigned char>(field.front())));
}

class Parser {
 public:
  Parser(const std::string& name, TraceSyntax syntax) : syntax_(syntax) { trace_.name = name; }

  Trace parse(std::string_view text) && {
    trace_.ops.reserve(std::min(static_cast<size_t>(std::ranges::count(text, '\n')) + 1, kMaxTraceOps));
    while (!text.empty() && !ended_) {
      ++line_number_;
      line_ = take_until(text, '\n');
      read_line();
    }
    apply_header();
    if (trace_.ops.empty())
      throw InputError(fmt::format("{} holds no operations. {}", trace_.name, expected_form()));
    link_blocks(trace_);
    if (const size_t op = first_doubtful_free(trace_)) refuse_bad_free(op);
    return std::move(trace_);
  }

 private:
  std::string_view expected_form() const {
    if (syntax_ == TraceSyntax::cells)
      return "This lab's traces have lines like `a SIZE`, `f ADDRESS` and `q`.";
    if (syntax_ == TraceSyntax::numbered)
      return "This lab's traces have lines like `OP INDEX SIZE`, with OP from 0 to 5.";
    return "This lab's traces have lines like `a ID SIZE`, `r ID SIZE` and `f ID`.";
  }

  [[noreturn]] void refuse(std::string_view why) const {
    throw InputError(fmt::format("{}, line {}: {} in \"{}\". {}", trace_.name, line_number_, why,
                                 printable_line(trim(line_), 60), expected_form()));
  }

  [[noreturn]] void refuse_bad_free(size_t op) const {
    const Op& bad = trace_.ops[op - 1];
    throw InputError(fmt::format(
        "{}, operation {}: {} is not sure to be a bad free. {}", trace_.name, op, describe(bad),
        bad.kind == OpKind::free_again
            ? "`d ID` must follow the free of a block that is not empty, with no allocation between them."
            : "`i ID OFFSET` needs a block that is in use, and an offset from 1 to its last byte."));
  }

  void warn(const std::string& guess) { trace_.warnings.push_back(guess); }

  uint64_t number(std::string_view field, uint64_t limit, std::string_view what) const {
    const auto value = parse_integer(field);
    if (!value || *value < 0 || static_cast<uint64_t>(*value) > limit) {
      refuse(fmt::format("{} must be a whole number from 0 to {}", what, limit));
    }
    return static_cast<uint64_t>(*value);
  }

  uint32_t id(std::string_view field) const {
    return static_cast<uint32_t>(number(field, kNullId - 1, "the id"));
  }

  void add(OpKind kind, uint32_t block, uint64_t size) {
    if (trace_.ops.size() == kMaxTraceOps) refuse_length();
    trace_.ops.push_back({size, kind, block});
  }

  [[noreturn]] void refuse_length() const {
    throw InputError(
        fmt::format("{} has more than {} operations, which is the limit.", trace_.name, kMaxTraceOps));
  }

  // This is a fast path for the usual form of a line. It returns false to leave other lines to the general
  // rules.
  bool read_plain_line() {
    if (line_.size() < 3 || syntax_ == TraceSyntax::cells ||
        (line_[0] != 'a' && line_[0] != 'r' && line_[0] != 'f'))
      return false;
    std::string_view rest = line_.substr(1);
    const auto block = take_plain_number(rest);
    const auto size = line_[0] == 'f' ? 0 : take_plain_number(rest);
    if (!block || !size || !rest.empty()) return false;
    if (line_[0] != 'f') last_size_ = size;
    add(line_[0] == 'a'   ? OpKind::allocate
        : line_[0] == 'r' ? OpKind::reallocate
                          : OpKind::free,
        *block, *size);
    return true;
  }

  void read_line() {
    if (read_plain_line()) return;
    const Fields fields = split_fields(line_);
    if (fields.count == 0) return read_setting();
    const std::string_view first = fields.at[0];
    if (is_digit(first.front()))
      return syntax_ == TraceSyntax::numbered ? read_numbered(fields) : read_header(fields);

    if (syntax_ == TraceSyntax::cells && (first.size() == 1 || is_digit(first[1]))) return read_cells();
    if (first.size() == 1) return read_rep(letter_of(first), fields);
    const bool has_operands = fields.count == 3 && parse_integer(fields.at[1]) && parse_integer(fields.at[2]);
    if (has_operands || !trace_.ops.empty() || !header_.empty() || ++title_lines_ > kMaxTitleLines)
      refuse("unknown operation");
    warn(fmt::format("Line {} was taken for a title and passed over.", line_number_));
  }

  // Reads the two comments that have a meaning: "# set KEY=VALUE" and "# end of set-up".
  void read_setting() {
    std::string_view rest = trim(line_);
    if (rest.starts_with('|')) rest = trim(rest.substr(1));
    if (!rest.starts_with('#')) return;
    rest = trim(rest.substr(1));
    std::string letters = lowercase(rest.substr(0, 40));
    std::erase_if(letters, [](char c) { return c < 'a' || c > 'z'; });
    if (letters == "endofsetup") trace_.setup_ops = trace_.ops.size();
    if (lowercase(rest.substr(0, 4)) != "set " || rest.find('=') == std::string_view::npos) return;
    rest.remove_prefix(4);
    const std::string_view key = trim(take_until(rest, '='));
    if (key.find(' ') == std::string_view::npos) trace_.settings[lowercase(key)] = trim(rest);
  }

  void read_header(const Fields& fields) {
    if (syntax_ == TraceSyntax::cells || !trace_.ops.empty()) refuse("unknown operation");
    for (size_t i = 0; i < fields.count; ++i) {
      if (header_.size() == 4) refuse("a header has at most four numbers, but there is a fifth");
      header_.push_back(number(fields.at[i], INT64_MAX, "a header field"));
    }
    if (header_.size() == 4 && header_[2] > kMaxTraceOps) refuse_length();
  }

  void read_aligned(const Fields& fields) {
    if (fields.count != 4) refuse("wrong number of fields for `m ID SIZE ALIGNMENT`");
    const auto alignment = static_cast<uint64_t>(parse_integer(fields.at[3]).value_or(0));
    if (!std::has_single_bit(alignment) || alignment > kMaxAlignment)
      refuse(fmt::format("the alignment must be a power of two, up to {}", kMaxAlignment));
    add(OpKind::aligned, id(fields.at[1]), number(fields.at[2], kMaxOpSize, "the size"));
    trace_.ops.back().alignment_log = static_cast<unsigned>(std::countr_zero(alignment)) & 15U;
  }

  void read_bad_free(char command, const Fields& fields) {
    if (fields.count != (command == 'i' ? 3U : 2U))
      refuse("wrong number of fields for `d ID`, `i ID OFFSET` or `o SIDE`");
    if (command == 'd') return add(OpKind::free_again, id(fields.at[1]), 0);
    if (command == 'i')
      return add(OpKind::free_inside, id(fields.at[1]), number(fields.at[2], kMaxOpSize, "the offset"));
    const std::string side = lowercase(fields.at[1]);
    if (side != "before" && side != "beyond") refuse("the side must be `before` or `beyond`");
    add(OpKind::free_foreign, 0, side == "before" ? 0 : 1);
  }

  void read_rep(char command, const Fields& fields) {
    if (command == 'm') return read_aligned(fields);
    if (command == 'd' || command == 'i' || command == 'o') return read_bad_free(command, fields);
    const bool sized = command == 'a' || command == 'r' || command == 'c';
    if (!sized && command != 'f') refuse("unknown operation");
    if (fields.count < 2 || fields.count > (sized ? 3U : 2U)) refuse("wrong number of fields");
    if (!sized) return add(OpKind::free, fields.at[1] == "-1" ? kNullId : id(fields.at[1]), 0);

    if (fields.count == 3) {
      last_size_ = number(fields.at[2], kMaxOpSize, "the size");
    } else if (!last_size_ || header_.empty()) {
      refuse("the size is missing");
    } else if (!std::exchange(reused_size_, true)) {
      warn(fmt::format(
          "Line {} has no size. There, and wherever else one is missing, the previous size is used, "
          "as the course's driver does.",
          line_number_));
    }
    const OpKind kind = command == 'a'   ? OpKind::allocate
                        : command == 'c' ? OpKind::calloc
                                         : OpKind::reallocate;
    add(kind, id(fields.at[1]), last_size_.value_or(0));
  }

  // Reads one line in the `cells` trace syntax. Like the scanf loop in the course's driver, it accepts
  // several commands on a line, and "a5" for "a 5".
  void read_cells() {
    std::string_view rest = line_;
    for (std::string_view field; !(field = take_field(rest)).empty();) {
      const char command = letter_of(field);
      ended_ = command == 'q';
      if (ended_) return;
      if (command != 'a' && command != 'f') refuse("unknown operation");
      const std::string_view operand = field.size() > 1 ? field.substr(1) : take_field(rest, true);
      if (command == 'a') {
        add(OpKind::allocate, ++allocations_, number(operand, INT32_MAX, "the size"));
      } else if (!operand.starts_with('#')) {
        add(OpKind::free_at, 0, number(operand, INT32_MAX, "the address"));
      } else {
        const uint32_t block = id(operand.substr(1));
        if (block == 0 || block > allocations_) refuse("no allocation has that number yet");
        add(OpKind::free, block, 0);
      }
    }
  }

  void read_numbered(const Fields& fields) {
    if (fields.count != 3) refuse("wrong number of fields");
    const uint64_t code = number(fields.at[0], 5, "the operation");
    ended_ = code == 0;
    if (code == 1 || code == 3) {
      add(code == 1 ? OpKind::allocate : OpKind::reallocate, id(fields.at[1]),
          number(fields.at[2], kMaxNumberedSize, "the size"));
    } else if (code == 2) {
      add(OpKind::free, id(fields.at[1]), 0);
    } else if (!ended_) {
      add(OpKind::print, 0, 0);
    }
  }

  // Interprets the numbers at the top of a trace file. If there are four, the third is the count of
  // operations. A shorter header lacks the first or the last of the four.
  void apply_header() {
    if (header_.empty()) return;
    const size_t present = trace_.ops.size();
    size_t declared = header_.size() == 4 ? header_[2] : present;
    if (header_.size() < 4) {
      const auto near = std::ranges::find_if(header_.rbegin(), header_.rend(),
                                             [&](uint64_t n) { return n == present || n + 1 == present; });
      if (near != header_.rend() && header_.size() == 3 && *near > 3) declared = *near;
      warn(fmt::format("The header has {}, not four; reading {}.", counted(header_.size(), "number"),
                       counted(declared, "operation")));
    } else if (declared < present) {
      warn(fmt::format(
          "The header says {} but the file has {}; stopping at the count, as the course's driver does.",
          counted(declared, "operation"), present));
    } else if (declared > present) {
      warn(fmt::format("The header says {} but the file has only {}.", counted(declared, "operation"),
                       present));
    }
    trace_.ops.resize(std::min(declared, present));

    if (syntax_ == TraceSyntax::weighted_rep && header_.size() == 4 && header_[0] <= 3) {
      trace_.scores_utilization = header_[0] == 1 || header_[0] == 2;
      trace_.scores_speed = header_[0] == 1 || header_[0] == 3;
    }
  }

  TraceSyntax syntax_;
  Trace trace_;
  std::string_view line_;
  size_t line_number_ = 0;
  size_t title_lines_ = 0;
  std::vector<uint64_t> header_;
  std::optional<uint64_t> last_size_;
  uint32_t allocations_ = 0;
  bool reused_size_ = false;
  bool ended_ = false;
};

}  // namespace

TraceSyntax guess_syntax(std::string_view bytes) {
  const std::string start = decode_text(std::string(bytes.substr(0, 4096))).value_or("");
  bool has_header = false;
  for (std::string_view text = start; !text.empty();) {
    const Fields fields = split_fields(take_until(text, '\n'));
    if (fields.count == 0) continue;
    const bool numeric = is_digit(fields.at[0].front());
    if (numeric && fields.count == 3 && !has_header) return TraceSyntax::numbered;
    has_header = has_header || numeric;
    if (numeric || fields.at[0].size() != 1) continue;
    const bool has_id = fields.count > 2 && is_digit(fields.at[2].front());
    return has_header || has_id || letter_of(fields.at[0]) != 'a' ? TraceSyntax::rep : TraceSyntax::cells;
  }
  return TraceSyntax::rep;
}

Trace parse_trace(const std::string& name, std::string bytes, TraceSyntax syntax) {
  const auto text = decode_text(std::move(bytes));
  if (!text) throw InputError(name + " is not a text file, so it cannot be a trace.");
  return Parser(name, syntax).parse(*text);
}

}  // namespace heapgrade
