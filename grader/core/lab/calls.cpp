#include "grader/core/lab/calls.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "grader/base/text.hpp"
#include "grader/core/lab/section.hpp"

namespace heapgrade {
namespace {

// Returns the arguments that a function with this role must take, in their usual order.
std::vector<std::string> own_arguments(CallRole role) {
  switch (role) {
    case CallRole::allocate:
      return {"size"};
    case CallRole::free:
      return {"pointer"};
    case CallRole::reallocate:
      return {"pointer", "size"};
    case CallRole::calloc:
      return {"count", "size"};
    case CallRole::aligned:
      return {"alignment", "size"};
    default:
      return {};
  }
}

std::string role_name(CallRole role) {
  return std::string(kCallRoleNames.at(static_cast<size_t>(role)));
}

bool is_among(const std::vector<std::string>& words, const std::string& word) {
  return std::ranges::count(words, word) != 0;
}

std::vector<std::string> read_arguments(Section& section, CallRole role,
                                        const std::vector<std::string>& settings) {
  const std::string key = role_name(role) + "_with";
  const std::vector<std::string> own = own_arguments(role);
  std::vector<std::string> known = own;
  known.insert(known.end(), {"file", "line"});
  if (role == CallRole::init) known.insert(known.end(), {"heap", "limit"});
  std::ranges::copy_if(settings, std::back_inserter(known), is_c_name);
  std::vector<std::string> arguments = section.words(key, own);
  for (const std::string& word : arguments) {
    if (!is_among(known, word) && (word.size() > 9 || !parse_integer(word) ||
                                   word.find_first_not_of("0123456789") != std::string::npos))
      section.refuse(key, fmt::format("has \"{}\", which is not a number or one of: {}",
                                      printable_line(word, 40), join(known)));
  }
  for (const std::string& word : own) {
    if (!is_among(arguments, word)) section.refuse(key, "must include " + word);
  }
  return arguments;
}

std::string read_result(Section& section, CallRole role) {
  const auto choose = [&](const std::string& key, const std::vector<std::string>& names) {
    return names.at(section.choice(key, names));
  };
  if (role == CallRole::sbrk) return choose("sbrk_fails_with", {"-1", "null"});
  if (role != CallRole::init && role != CallRole::check) return "nothing";
  return choose(role_name(role) + "_returns", {"zero", "true", "nonnegative", "nothing"});
}

// Returns whether `name` means the C library's function. A name such as realloc does, unless the student's
// allocate function is itself called malloc.
bool is_libcs(const Calls& calls, const std::string& name) {
  const auto allocate = calls.find(CallRole::allocate);
  return allocate != calls.end() && allocate->second.name != "malloc" &&
         is_among({"realloc", "calloc", "aligned_alloc", "memalign"}, name);
}

struct Argument {
  std::string type;
  std::string value;
};

Argument argument_for(const std::string& word) {
  if (word == "size" || word == "count" || word == "alignment") return {"size_t", word};
  if (word == "pointer") return {"void*", word};
  if (word == "file") return {"const char*", "\"trace\""};
  if (word == "line") return {"int", "hg_line"};
  if (word == "heap") return {"void*", "hg_whole_heap()"};
  if (word == "limit") return {"size_t", "host->heap_limit"};
  if (const auto number = parse_integer(word)) return {"size_t", std::to_string(*number)};
  return {"size_t", fmt::format("hg_number(\"{}\")", word)};
}

std::string result_type(CallRole role, const CallShape& call, bool free_has_result) {
  if (role == CallRole::free) return free_has_result ? "int" : "void";
  if (!own_arguments(role).empty()) return "void*";
  // An int that is 0 or 1 has that value in its low byte, so "unsigned char" reads both int and bool results.
  return call.succeeds_with == "nothing" ? "void" : call.succeeds_with == "true" ? "unsigned char" : "int";
}

std::string declaration_of(CallRole role, const CallShape& call, bool free_has_result) {
  std::vector<std::string> types;
  std::vector<std::string> values;
  for (const std::string& word : call.arguments) {
    types.push_back(argument_for(word).type);
    values.push_back(argument_for(word).value);
  }
  return fmt::format("HG_{} {} {}({});\n#define HG_CALL_{} {}({})\n",
                     call.is_required ? "REQUIRED" : "OPTIONAL", result_type(role, call, free_has_result),
                     call.name, types.empty() ? "void" : join(types), role_name(role), call.name,
                     join(values));
}

std::string test_of_success(CallRole role, const CallShape& call) {
  static const std::map<std::string, std::string> tests{
      {"zero", " == 0"}, {"true", " != 0"}, {"nonnegative", " >= 0"}, {"nothing", ", 1"}};
  return fmt::format("#define HG_SUCCEEDS_{0} (HG_CALL_{0}{1})\n", role_name(role),
                     tests.at(call.succeeds_with));
}

}  // namespace

bool is_c_name(std::string_view word) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  return !word.empty() && word.size() <= 100 && std::isdigit(static_cast<unsigned char>(word[0])) == 0 &&
         std::ranges::all_of(word, is_plain);
}

Calls read_calls(Section section, const std::vector<std::string>& settings) {
  std::vector<std::string> required = section.words("required");
  for (const std::string& name : required) {
    if (std::ranges::count(kCallRoleNames, name) == 0)
      section.refuse("required", "has \"" + printable_line(name, 40) + "\", which is not a key of [calls]");
  }
  required.insert(required.end(), {"init", "allocate", "free"});
  Calls calls;
  for (size_t i = 0; i < kCallRoleNames.size(); ++i) {
    const auto role = static_cast<CallRole>(i);
    const std::string key = role_name(role);
    CallShape call{.name = section.text(key, ""),
                   .succeeds_with = read_result(section, role),
                   .is_required = is_among(required, key)};
    if (role <= CallRole::check) call.arguments = read_arguments(section, role, settings);
    if (call.name.empty() && (role == CallRole::allocate || role == CallRole::free))
      section.refuse(key, "must name the student's function");
    if (call.name.empty() || is_libcs(calls, call.name)) continue;
    if (!is_c_name(call.name) || call.name.starts_with("hg_"))
      section.refuse(key, "must be the name of a C function");
    if (std::ranges::any_of(calls, [&](const auto& other) { return other.second.name == call.name; }))
      section.refuse(key, "names a function that has another job");
    calls[role] = std::move(call);
  }
  section.refuse_unknown_keys();
  return calls;
}

std::string empty_functions(const Calls& calls, bool free_has_result, uint64_t array_bytes) {
  std::string text = "#include <stdbool.h>\n#include <stddef.h>\n";
  if (array_bytes > 0)
    text += fmt::format("\n__attribute__((used)) static _Alignas(16) char memory[{}];\n", array_bytes);
  for (const auto& [role, call] : calls) {
    if (role > CallRole::check) continue;
    std::vector<std::string> parameters;
    parameters.reserve(call.arguments.size());
    for (const std::string& word : call.arguments)
      parameters.push_back(argument_for(word).type + " " +
                           (is_c_name(word) ? word : fmt::format("number{}", parameters.size())));
    const std::string type = call.succeeds_with == "true" ? "bool" : result_type(role, call, free_has_result);
    const char* result = type == "void"    ? ""
                         : type == "void*" ? "  return NULL;\n"
                         : type == "bool"  ? "  return true;\n"
                                           : "  return 0;\n";
    text += fmt::format("\n{} {}({}) {{\n  /* TODO */\n{}}}\n", type, call.name,
                        parameters.empty() ? "void" : join(parameters), result);
  }
  return text;
}

std::string calls_header(const Calls& calls, bool free_has_result, bool has_array) {
  std::string text = fmt::format(
      "/* Made from [calls] in lab.toml. */\n#define HG_FREE_HAS_RESULT {:d}\n#define HG_HAS_ARRAY {:d}\n",
      free_has_result, has_array);
  for (const auto& [role, call] : calls) {
    text += fmt::format("\n#define HG_NAME_{} {}\n", role_name(role), call.name);
    if (role <= CallRole::check) text += declaration_of(role, call, free_has_result);
    if (role == CallRole::init || role == CallRole::check) text += test_of_success(role, call);
    if (role == CallRole::sbrk)
      text +=
          fmt::format("#define HG_SBRK_FAILURE {}\n", call.succeeds_with == "null" ? "NULL" : "((void*)-1)");
  }
  return text;
}

}  // namespace heapgrade
