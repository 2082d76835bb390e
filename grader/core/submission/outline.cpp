#include "grader/core/submission/outline.hpp"

#include <vector>

#include "grader/base/c_tokens.hpp"

namespace heapgrade {
namespace {

// Holds one declaration at file scope, as far as it has been read.
struct Declaration {
  bool is_private = false;  // static, or a typedef
  bool is_extern = false;
  std::string_view function;
  std::vector<std::string_view> variables;
};

void add_definitions(const Declaration& declaration, bool has_body, Outline& outline) {
  auto& names = declaration.is_private ? outline.own : outline.defined;
  if (has_body && !declaration.function.empty()) names.emplace(declaration.function);
  if (declaration.is_extern) return;
  for (const std::string_view name : declaration.variables) names.emplace(name);
}

}  // namespace

Outline outline_of(std::string_view source) {
  Outline outline;
  Declaration declaration;
  std::string_view word;  // the last token, if that was a word
  int braces = 0;
  int parentheses = 0;
  for (const CToken& token : c_tokens(source)) {
    const std::string_view text = token.text;
    if (token.kind == CToken::Kind::word) outline.mentioned.emplace(text);
    if (token.in_directive) continue;
    if (braces == 0 && parentheses == 0) {
      if (text == "static" || text == "typedef") declaration.is_private = true;
      if (text == "extern" || text == "=") declaration.is_extern = text == "extern";
      if (!word.empty() && text == "(" && !word.starts_with("__attribute")) declaration.function = word;
      if (!word.empty() && (text == ";" || text == "=" || text == "[" || text == ","))
        declaration.variables.push_back(word);
      // An old-style definition declares its parameters between its name and its body.
      const bool has_body = text == "{" || !declaration.variables.empty();
      if (text == ";" || (text == "{" && !declaration.function.empty())) {
        add_definitions(declaration, has_body, outline);
        declaration = {};
      }
    }
    braces += text == "{" ? 1 : text == "}" ? -1 : 0;
    parentheses += text == "(" ? 1 : text == ")" ? -1 : 0;
    word = token.kind == CToken::Kind::word ? text : "";
  }
  outline.is_clear = braces == 0 && parentheses == 0;
  return outline;
}

}  // namespace heapgrade
