#include "grader/core/compile/locate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <map>

#include "grader/base/text.hpp"
#include "grader/core/compile/symbol_names.hpp"
#include "grader/core/sandbox/tool_sandbox.hpp"

namespace heapgrade {
namespace {

// Maps an address to its source locations, innermost first. Inlining gives one address several.
using Places = std::map<uint64_t, std::vector<SourceLocation>>;

// Runs a tool with the plugin available as plugin.so. Returns its output, or an empty string if it fails.
std::string read_with(std::vector<std::string> command, const Plugin& plugin, const std::stop_token& stop) {
  const ToolSandbox sandbox(stop);
  sandbox.put("plugin.so", plugin.image);
  ToolResult result =
      sandbox.run(std::move(command), {.cpu = std::chrono::seconds(4), .output_bytes = size_t{4} << 20});
  return result.succeeded ? std::move(result.output) : "";
}

uint64_t from_hex(std::string_view digits) {
  uint64_t number = 0;
  std::from_chars(digits.begin(), digits.end(), number, 16);
  return number;
}

// addr2line prints each address, then pairs of lines: "function" and "file:line (discriminator n)".
Places parse_places(std::string_view output, const std::set<std::string>& own_files) {
  Places places;
  uint64_t address = 0;
  while (!output.empty()) {
    const std::string_view function = take_until(output, '\n');
    if (function.starts_with("0x")) {
      address = from_hex(function.substr(2));
      continue;
    }
    // Skips addr2line's own warnings about the debugging information, which can come between any two results.
    if (function.find("addr2line: ") != std::string_view::npos) continue;
    const std::string_view place = take_until(output, '\n');
    const size_t colon = place.rfind(':');
    if (function == "??" || colon == std::string_view::npos) continue;
    SourceLocation location{.function = short_name(function)};
    std::from_chars(place.begin() + colon + 1, place.end(), location.line);
    const std::string_view path = place.starts_with("??") ? "" : place.substr(0, colon);
    if (location.line != 0) location.file = printable_line(path.substr(path.rfind('/') + 1));
    // Without debugging information, addr2line may still give the bare name of an object file's source.
    const bool has_path = location.line != 0 || path.find('/') != std::string_view::npos;
    const bool is_own = own_files.empty() ? !is_library_code(function, has_path ? path : "")
                                          : own_files.contains(location.file);
    if (is_own) places[address].push_back(std::move(location));
  }
  return places;
}

}  // namespace

std::vector<CallStack> locate(const Plugin& plugin, std::span<const Backtrace> backtraces,
                              const std::set<std::string>& own_files, const std::stop_token& stop) {
  std::set<uint64_t> addresses;
  for (const Backtrace& backtrace : backtraces) addresses.insert(backtrace.begin(), backtrace.end());
  std::vector<std::string> command{"addr2line", "--addresses", "--functions",
                                   "--inlines", "--demangle",  "--exe=plugin.so"};
  for (const uint64_t address : addresses) command.push_back(fmt::format("{:#x}", address));
  Places places =
      parse_places(addresses.empty() ? "" : read_with(std::move(command), plugin, stop), own_files);

  std::vector<CallStack> stacks(backtraces.size());
  for (size_t i = 0; i < backtraces.size(); ++i) {
    CallStack& stack = stacks[i];
    for (const uint64_t address : backtraces[i]) {
      for (const SourceLocation& place : places[address]) {
        // A function is listed only once, even if it recurses or the compiler has split it.
        if (stack.empty() || stack.back().function != place.function) stack.push_back(place);
      }
    }
  }
  return stacks;
}

// nm prints "address size type name", and leaves out a size of 0.
std::vector<Symbol> symbols_of(const Plugin& plugin, const std::stop_token& stop) {
  const std::string output =
      read_with({"nm", "--demangle", "--print-size", "--defined-only", "plugin.so"}, plugin, stop);
  std::vector<Symbol> symbols;
  for (std::string_view rest = output; !rest.empty();) {
    std::string_view line = take_until(rest, '\n');
    const std::string_view address = take_until(line, ' ');
    const std::string_view size = take_until(line, ' ');
    const std::string_view type = take_until(line, ' ');
    if (size.size() != address.size() || type.size() != 1 || from_hex(size) == 0) continue;
    symbols.push_back({.name = short_name(line),
                       .address = from_hex(address),
                       .size = from_hex(size),
                       .is_variable = type.find_first_of("bBdDuV") == 0,
                       .is_library = is_library_code(line, "")});
  }
  std::ranges::stable_sort(symbols, {}, &Symbol::address);
  return symbols;
}

}  // namespace heapgrade
