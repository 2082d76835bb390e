#include "grader/core/compile/symbol_names.hpp"

#include <algorithm>
#include <vector>

#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

constexpr std::string_view kLambda = "lambda";

// Turns Rust's name for a trait method, "<Heap as Drop>::drop", into "Heap::drop".
std::string without_trait(std::string_view name) {
  const size_t end = name.rfind(">::");
  if (!name.starts_with('<') || end == std::string_view::npos) return std::string(name);
  std::string_view type = name.substr(1, std::min(name.find(" as "), end) - 1);
  return std::string(type).append(name.substr(end + 1));
}

// Returns the length of the operator name, such as "operator<<", that starts `rest`, or 0 if there is none.
size_t operator_length(std::string_view rest) {
  constexpr std::string_view kWord = "operator";
  if (!rest.starts_with(kWord)) return 0;
  rest.remove_prefix(kWord.size());
  if (rest.starts_with("()") || rest.starts_with("[]")) return kWord.size() + 2;
  const size_t signs = std::min(rest.find_first_not_of("<>=-+*/%&|^!~"), rest.size());
  return signs == 0 ? 0 : kWord.size() + signs;
}

// Drops whatever stands in brackets. Braces hold a compiler's name for a lambda or a closure.
std::string without_brackets(std::string_view name) {
  std::string plain;
  size_t depth = 0;
  while (!name.empty()) {
    const size_t length = std::max<size_t>(name.starts_with("->") ? 2 : operator_length(name), 1);
    const std::string_view token = name.substr(0, length);
    name.remove_prefix(length);
    if (depth == 0 && token == "{") plain += kLambda;
    if (token == "<" || token == "(" || token == "[" || token == "{") {
      ++depth;
    } else if (token == ">" || token == ")" || token == "]" || token == "}") {
      depth -= std::min<size_t>(depth, 1);
    } else if (depth == 0) {
      plain += token;
    }
  }
  return plain;
}

// Splits a name at each "::", and returns the parts, outermost first.
std::vector<std::string> scopes_of(std::string_view demangled) {
  const std::string plain = without_brackets(without_trait(demangled));
  std::vector<std::string> scopes;
  for (std::string_view rest = plain; !rest.empty();) {
    // A compiler names its specialised copies "place.isra.0", and a function's static variable "count.1".
    std::string_view scope = take_until(rest, ':');
    std::vector<std::string> words = split_words(take_until(scope, '.'));
    std::erase(words, "const");
    if (words.empty()) continue;
    // What comes before a space is a template function's return type.
    const bool is_operator = words.front() == "operator";
    if (words.size() > 1 && !is_operator) scopes.clear();
    const bool calls_lambda =
        !scopes.empty() && scopes.back() == kLambda &&
        (words.back() == "operator()" || words.back() == "_FUN" || words.back() == kLambda);
    if (!calls_lambda) scopes.push_back(is_operator ? join(words, " ") : words.back());
  }
  return scopes;
}

bool contains_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return text.find(part) != text.npos; });
}

bool starts_with_any(std::string_view text, std::initializer_list<std::string_view> prefixes) {
  return std::ranges::any_of(prefixes, [&](std::string_view prefix) { return text.starts_with(prefix); });
}

}  // namespace

std::string short_name(std::string_view demangled) {
  const std::vector<std::string> scopes = scopes_of(demangled);
  if (scopes.size() < 2) return printable_line(scopes.empty() ? demangled : scopes.front(), 100);
  const std::string& outer = scopes[scopes.size() - 2];
  const bool needs_outer = std::isupper(static_cast<unsigned char>(outer.front())) != 0 ||
                           scopes.back() == kLambda || scopes.back().starts_with("operator");
  return printable_line(needs_outer ? outer + "::" + scopes.back() : scopes.back(), 100);
}

bool is_library_code(std::string_view demangled, std::string_view path) {
  if (!path.empty()) {
    const std::string_view file = path.substr(path.rfind('/') + 1);
    return file == "adapter.c" || file.starts_with("heapgrade_") ||
           starts_with_any(path,
                           {"/usr/include/", "/usr/lib/", "/rustc/", "/rust/deps/", "/usr/src/rustc-"}) ||
           contains_any(path,
                        {"/include/c++/", "/libstdc++-v3/", "/libgcc/", "/rustlib/", "cargo/registry/",
                         "library/core/src/", "library/std/src/", "library/alloc/src/", "adapter-kit/"});
  }
  return starts_with_any(
             join(scopes_of(demangled), "::"),
             {"std::", "core::", "alloc::", "panic_unwind::", "panic_abort::", "rust_", "__", "_Unwind_",
              "hg_", "memlib_", "mem_sbrk", "mem_heap", "mem_pagesize", "mem_reset_brk"}) ||
         (demangled.starts_with('<') && contains_any(demangled, {" as core::slice::", " as core::iter::"}));
}

}  // namespace heapgrade
