// Translates the code locations and global addresses in an access log into names and source lines.
#pragma once

#include <map>
#include "grader/core/compile/locate.hpp"

namespace heapgrade::explain {

// Holds the symbols and source lines of one plugin that was built for logging. A "code" is an instruction's
// offset in the plugin's file.
class CodeMap {
 public:
  CodeMap(const Plugin& plugin, const std::set<std::string>& own_files, std::stop_token stop)
      : plugin_(plugin), own_files_(own_files), stop_(std::move(stop)), symbols_(symbols_of(plugin, stop_)) {}

  // Returns the name of the function that contains `code`, or an empty string if there is none.
  std::string function_at(uint32_t code) const;
  // Names the variable at an event's address, as in "free_lists+8". Returns "" if there is none.
  std::string variable_at(uint64_t address) const;

  // Returns a code within the function called `name`, if the plugin has that symbol.
  std::optional<uint32_t> function_called(std::string_view name) const;

  // Finds the source lines of `codes`. Each call starts addr2line, so ask for many codes at once.
  void look_up(const std::set<uint32_t>& codes);
  // Returns nothing if `code` has not been looked up, or is not in the student's own files.
  std::optional<SourceLocation> line_at(uint32_t code) const;
  // Returns the line of `code`, followed by each line at which it was inlined, innermost first.
  CallStack inlined_at(uint32_t code) const;

  // Returns a new code that stands for `place` and belongs to no real instruction.
  uint32_t add_place(const SourceLocation& place);

  bool has_symbols() const { return !symbols_.empty(); }
  // Returns false if an event's address is that of a constant, a loader table or a library's variable.
  bool may_be_own_variable(uint64_t address) const;

 private:
  static constexpr uint32_t kFirstAddedCode = uint32_t{1} << 31;  // beyond any plugin's code

  const Symbol* symbol_at(uint64_t address) const;

  const Plugin& plugin_;
  const std::set<std::string>& own_files_;
  std::stop_token stop_;
  std::vector<Symbol> symbols_;
  std::map<uint32_t, CallStack> lines_;
  uint32_t next_added_code_ = kFirstAddedCode;
};

}  // namespace heapgrade::explain
