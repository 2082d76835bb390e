#include "grader/base/c_tokens.hpp"

#include <algorithm>
#include <array>
#include <cctype>

namespace heapgrade {
namespace {

using Kind = CToken::Kind;

constexpr auto kLongOperators =
    std::to_array<std::string_view>({"<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==",
                                     "!=",  "&&",  "||",  "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^="});

bool is_word_character(char c) {
  const auto byte = static_cast<unsigned char>(c);
  return std::isalnum(byte) != 0 || c == '_' || byte >= 0x80;
}

// Returns the length of the space, comment or line splice that starts `text`, or 0 if a token starts it.
size_t gap_length(std::string_view text) {
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  if (text.starts_with("//")) return std::min(text.find('\n'), text.size());
  if (text.starts_with("\\\n")) return 2;
  return std::isspace(static_cast<unsigned char>(text.front())) != 0 ? 1 : 0;
}

// Returns the length of the literal that starts `text`. An unclosed literal ends with its line.
size_t literal_length(std::string_view text) {
  size_t at = 1;
  while (at < text.size() && text[at] != text.front() && text[at] != '\n') at += text[at] == '\\' ? 2 : 1;
  return std::min(text.size(), at < text.size() && text[at] == '\n' ? at : at + 1);
}

CToken first_token(std::string_view text) {
  if (text.front() == '"' || text.front() == '\'')
    return {Kind::literal, text.substr(0, literal_length(text))};
  if (is_word_character(text.front())) {
    const bool is_number = std::isdigit(static_cast<unsigned char>(text.front())) != 0;
    const auto* end = std::ranges::find_if_not(
        text, [&](char c) { return is_word_character(c) || (is_number && c == '.'); });
    return {is_number ? Kind::number : Kind::word, {text.begin(), end}};
  }
  const auto* found =
      std::ranges::find_if(kLongOperators, [&](std::string_view each) { return text.starts_with(each); });
  return {Kind::punctuation, text.substr(0, found == kLongOperators.end() ? 1 : found->size())};
}

}  // namespace

std::vector<CToken> c_tokens(std::string_view source) {
  std::vector<CToken> tokens;
  size_t line = 1;
  bool in_directive = false;
  while (!source.empty()) {
    size_t length = gap_length(source);
    if (length == 0) {
      CToken& token = tokens.emplace_back(first_token(source));
      in_directive = in_directive || token.text == "#";
      token.in_directive = in_directive;
      token.line = line;
      length = token.text.size();
    } else if (source.front() == '\n') {
      in_directive = false;
    }
    line += static_cast<size_t>(std::ranges::count(source.substr(0, length), '\n'));
    source.remove_prefix(length);
  }
  return tokens;
}

}  // namespace heapgrade
