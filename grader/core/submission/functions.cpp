#include "grader/core/submission/functions.hpp"

#include "grader/base/c_tokens.hpp"

namespace heapgrade {

std::vector<FunctionSpan> functions_in(std::string_view source) {
  std::vector<CToken> tokens = c_tokens(source);
  std::erase_if(tokens, [](const CToken& token) { return token.in_directive; });
  std::vector<FunctionSpan> functions;
  FunctionSpan current;
  size_t braces = 0;
  size_t brackets = 0;
  for (size_t i = 1; i < tokens.size(); ++i) {
    const std::string_view text = tokens[i].text;
    const CToken& before = tokens[i - 1];
    if (text == "(" && brackets++ == 0 && braces == 0 && before.kind == CToken::Kind::word &&
        !before.text.starts_with("__"))
      current = {std::string(before.text), before.line};
    if (text == ")" && brackets > 0) --brackets;
    if (text == "{" && braces++ == 0 && before.text != ")") current = {};
    if (text == "for" || text == "while") current.has_loop = true;
    if (text != "}" || braces == 0) continue;
    --braces;
    if (braces > 0 || current.name.empty()) continue;
    current.last_line = tokens[i].line;
    functions.push_back(current);
  }
  return functions;
}

}  // namespace heapgrade
