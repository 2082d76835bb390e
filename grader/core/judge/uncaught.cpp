#include "grader/core/judge/uncaught.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/compile/symbol_names.hpp"

namespace heapgrade {
namespace {

// Returns the part of `text` that follows the last occurrence of the second argument.
std::optional<std::string_view> after_last(std::string_view text, std::string_view marker) {
  const size_t at = text.rfind(marker);
  return at == std::string_view::npos ? std::nullopt : std::optional(text.substr(at + marker.size()));
}

// Parses libstdc++'s report of an uncaught exception:
// terminate called after throwing an instance of 'std::out_of_range'
//   what():  array::at: __n (which is 9) >= _Nm (which is 8)
std::optional<Finding> cxx_exception(std::string_view output) {
  auto rest = after_last(output, "terminate called after throwing an instance of '");
  if (!rest) return std::nullopt;
  const std::string type = printable_line(take_until(*rest, '\''), 100);
  auto what = after_last(*rest, "what():");
  return Finding{Verdict::crash,
                 fmt::format("Your code threw {}, and nothing caught it{}", type,
                             what ? ": " + printable_line(trim(take_until(*what, '\n'))) : ".")};
}

// Parses Rust's report of a panic, which has two forms.
// Since Rust 1.73:                            Before that:
//   thread 'a' panicked at src/lib.rs:33:5:     thread 'a' panicked at 'the message', src/lib.rs:33:5
//   the message
std::optional<Finding> rust_panic(std::string_view output) {
  constexpr std::string_view kMark = " panicked at ";
  // When a panic reaches the grader's call, Rust reports that as a second panic.
  if (const size_t second = output.rfind("\npanic in a function that cannot unwind"); second != output.npos)
    output = output.substr(0, output.rfind(kMark, second));
  auto rest = after_last(output, kMark);
  if (!rest) return std::nullopt;
  std::string_view place;
  std::string_view message;
  if (const size_t end = rest->rfind("', "); rest->starts_with('\'') && end != rest->npos) {
    message = rest->substr(1, end - 1);
    place = rest->substr(end + 3);
  } else {
    place = take_until(*rest, '\n');
    message =
        rest->substr(0, std::min({rest->find("\nnote: "), rest->find("\n\n"), rest->find("\nthread ")}));
  }
  Finding finding{Verdict::crash,
                  "Your code panicked: " + printable_line(join(split_words(message), " "), 300)};
  const std::string_view path = take_until(place, ':');
  const int64_t line = parse_integer(take_until(place, ':')).value_or(0);
  if (line > 0 && !is_library_code("", path))
    finding.stated_place = {printable_line(path.substr(path.rfind('/') + 1)), static_cast<uint64_t>(line)};
  return finding;
}

}  // namespace

std::optional<Finding> uncaught_exception(std::string_view last_output) {
  if (auto exception = cxx_exception(last_output)) return exception;
  return rust_panic(last_output);
}

}  // namespace heapgrade
