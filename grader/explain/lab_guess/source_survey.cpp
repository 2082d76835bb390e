#include "grader/explain/lab_guess/source_survey.hpp"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <span>
#include <utility>

#include "grader/base/c_tokens.hpp"
#include "grader/base/text.hpp"
#include "grader/core/submission/outline.hpp"
#include "grader/core/submission/submission.hpp"

namespace heapgrade::explain {
namespace {

// This limit keeps the cost of surveying a whole repository near that of one submission.
constexpr size_t kMostBytesSurveyed = 2 * kMaxSourceBytes;

// Splits a declaration into a type and a name. The last word is assumed to be the name.
Declared declared_by(std::span<const CToken> tokens) {
  Declared declared;
  for (const CToken& token : tokens) {
    if (token.text == "const" || token.text == "extern" || token.text == "restrict") continue;
    declared.type += std::exchange(declared.name, "");
    (token.kind == CToken::Kind::word ? declared.name : declared.type) += token.text;
  }
  return declared;
}

// Parses a function's signature. `head` holds all the tokens before the function's body.
std::optional<Signature> signature_in(std::span<const CToken> head) {
  const auto open = std::ranges::find(head, "(", &CToken::text);
  if (open == head.end() || head.back().text != ")") return std::nullopt;
  const Declared function = declared_by({head.begin(), open});
  Signature signature{.name = function.name, .result = function.type};
  for (auto start = open + 1; start < head.end();) {
    const auto end = std::ranges::find(start, head.end() - 1, ",", &CToken::text);
    if (const Declared parameter = declared_by({start, end}); !parameter.type.empty())
      signature.parameters.push_back(parameter);
    start = end + 1;
  }
  return signature;
}

void add_functions(const std::string& path, std::vector<CToken> tokens, SourceSurvey& survey) {
  std::erase_if(tokens, [](const CToken& token) { return token.in_directive; });
  size_t start = 0;
  int braces = 0;
  bool in_main = false;
  for (size_t i = 0; i < tokens.size(); ++i) {
    const std::string_view text = tokens[i].text;
    if (text == "(" && braces > 0 && !in_main && tokens[i - 1].kind == CToken::Kind::word)
      survey.called.emplace(tokens[i - 1].text);
    if (text == "{" && braces++ == 0) {
      auto signature = signature_in(std::span(tokens).subspan(start, i - start));
      in_main = signature && signature->name == "main";
      if (signature && !signature->result.starts_with("static")) {
        signature->file = path;
        survey.functions.push_back(std::move(*signature));
      }
    }
    if (text == "}" && braces > 0) --braces;
    if (braces == 0 && (text == "}" || text == ";")) start = i + 1;
  }
}

// Counts macros as the file's own names, and records aliases such as `#define malloc mm_malloc`.
void add_macros(std::span<const CToken> tokens, Outline& outline) {
  for (size_t i = 2; i < tokens.size(); ++i) {
    if (!tokens[i].in_directive || tokens[i - 2].text != "define") continue;
    outline.own.emplace(tokens[i - 1].text);
    if (outline.defined.contains(tokens[i - 1].text)) outline.defined.emplace(tokens[i].text);
  }
}

}  // namespace

SourceSurvey survey_sources(const FileSet& files) {
  SourceSurvey survey;
  std::set<std::string, std::less<>> own;
  size_t surveyed = 0;
  for (const auto& [path, content] : files) {
    const std::string name = lowercase(std::filesystem::path(path).filename().string());
    if ((!name.ends_with(".c") && files.size() > 1) || surveyed + content.size() > kMostBytesSurveyed)
      continue;
    surveyed += content.size();
    const std::string text = decode_text(content).value_or("");
    const std::vector<CToken> tokens = c_tokens(text);
    Outline outline = outline_of(text);
    const bool is_program = outline.defined.contains("main");
    // A test program's calls say nothing about the allocator, so its functions are skipped.
    const bool is_only_a_program =
        is_program && std::ranges::none_of(outline.defined, [](const std::string& each) {
          return lowercase(each).find("alloc") != std::string::npos;
        });
    if (!is_only_a_program) add_functions(path, tokens, survey);
    add_macros(tokens, outline);
    for (size_t i = 1; i < tokens.size(); ++i) {
      const std::string_view quoted = tokens[i].text;
      if (tokens[i - 1].text == "include" && quoted.size() > 2)
        survey.included.emplace(quoted.substr(1, quoted.size() - 2));
    }
    survey.file_names.insert(name);
    survey.defined.merge(outline.defined);
    own.merge(outline.own);
  }
  for (const std::string& name : survey.called) {
    if (!survey.defined.contains(name) && !own.contains(name)) survey.wanted.insert(name);
  }
  return survey;
}

}  // namespace heapgrade::explain
