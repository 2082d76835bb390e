#include "grader/tools/mutations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "grader/base/c_tokens.hpp"
#include "grader/base/text.hpp"

namespace heapgrade::tools {
namespace {

using Kind = CToken::Kind;

bool is_among(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, text) != 0;
}

bool is_named_constant(const CToken& token) {
  return token.kind == Kind::word && token.text != "NULL" &&
         std::ranges::none_of(token.text, [](unsigned char c) { return std::islower(c) != 0; });
}

class Mutator {
 public:
  Mutator(std::string_view source, int64_t word) : source_(source), word_(word), tokens_(c_tokens(source)) {
    std::erase_if(tokens_, [](const CToken& token) { return token.in_directive; });
  }

  std::vector<Mutation> run() && {
    int braces = 0;
    int parentheses = 0;
    bool in_function = false;
    for (size_t i = 1; i + 1 < tokens_.size(); ++i) {
      const std::string_view here = text(i);
      if (braces == 0 && parentheses == 0 && here == "(") function_ = text(i - 1);
      if (braces == 0) in_function = here == "{" && text(i - 1) == ")";
      if (in_function && parentheses == 0) drop_statement(i);
      if (in_function) flip_comparison(i);
      if (in_function) shift_constant(i);
      braces += here == "{" ? 1 : here == "}" ? -1 : 0;
      parentheses += here == "(" ? 1 : here == ")" ? -1 : 0;
    }
    return std::move(mutations_);
  }

 private:
  std::string_view text(size_t i) const { return i < tokens_.size() ? tokens_[i].text : ""; }

  // Matches "size_t n", "block* b" or "block** link". No expression that has an effect starts like that.
  bool starts_declaration(size_t i) const {
    if (tokens_[i].kind != Kind::word) return false;
    while (text(++i) == "*") {
    }
    return i < tokens_.size() && tokens_[i].kind == Kind::word;
  }

  // Returns true if the parenthesis at `i` closes the head of an if, a for or a while.
  bool closes_head(size_t i) const {
    if (text(i) != ")") return false;
    for (int depth = 1; depth > 0 && i > 0;) depth += text(--i) == ")" ? 1 : text(i) == "(" ? -1 : 0;
    return i > 0 && is_among(text(i - 1), {"if", "for", "while"});
  }

  void drop_statement(size_t first) {
    const bool is_guarded = closes_head(first - 1) || text(first - 1) == "else";
    if (!is_guarded && !is_among(text(first - 1), {"{", "}", ";"})) return;
    if (is_among(text(first),
                 {"{", "}", ";", ".", ",", "if", "else", "for", "while", "do", "switch", "case", "default"}))
      return;
    // Declarations and unconditional returns are kept. Without its last return, a function's result is
    // undefined.
    if (text(first) == "return" ? !is_guarded : starts_declaration(first)) return;
    size_t last = first;
    while (last + 1 < tokens_.size() && text(last) != ";") ++last;
    const std::string_view statement(text(first).begin(), text(last).end());
    add(first, statement.size(), ";",
        fmt::format("drop `{}`", printable_line(join(split_words(statement), " "), 70)));
  }

  void flip_comparison(size_t i) {
    static const std::map<std::string_view, std::string> kFlips{{"<", "<="}, {"<=", "<"},  {">", ">="},
                                                                {">=", ">"}, {"==", "!="}, {"!=", "=="}};
    const auto flip = kFlips.find(text(i));
    if (flip == kFlips.end()) return;
    add(i, text(i).size(), flip->second,
        fmt::format("`{0} {1} {2}` to `{3}`", text(i - 1), text(i), text(i + 1), flip->second));
  }

  void shift_constant(size_t i) {
    const bool is_named = is_named_constant(tokens_[i]) && text(i + 1) != "(";
    const bool is_term = is_among(text(i - 1), {"+", "-"}) && (is_named || tokens_[i].kind == Kind::number);
    if (!is_term && !(is_named && text(i - 1) == "," && text(i + 1) == ")")) return;
    const std::string shifted = fmt::format("({} + {})", text(i), is_named ? word_ : 1);
    add(i, text(i).size(), shifted, fmt::format("`{}` to `{}`", text(i), shifted));
  }

  void add(size_t i, size_t length, std::string replacement, std::string description) {
    mutations_.push_back({static_cast<size_t>(text(i).data() - source_.data()), length,
                          std::move(replacement), tokens_[i].line, std::string(function_),
                          std::move(description)});
  }

  std::string_view source_;
  int64_t word_;
  std::vector<CToken> tokens_;
  std::string_view function_;
  std::vector<Mutation> mutations_;
};

}  // namespace

std::vector<Mutation> mutations_of(std::string_view source, int64_t word) {
  return Mutator(source, word).run();
}

}  // namespace heapgrade::tools
