#pragma once

#include <map>
#include "grader/core/compile/locate.hpp"

namespace heapgrade::explain {

// Names and source lines for the places in a watched plugin.
class CodeMap {
 public:
  CodeMap(const Plugin& plugin, const std::set<std::string>& own_files, std::stop_token stop)
      : plugin_(plugin), own_files_(own_files), stop_(std::move(stop)), symbols_(symbols_of(plugin, stop_)) {}

  // Empty if there is none.
  std::string function_at(uint32_t code) const;
  // "free_lists+8", for an event's address.
  std::string variable_at(uint64_t address) const;

  // A place within the function of that name.
  std::optional<uint32_t> function_called(std::string_view name) const;

  // It starts a program, so ask for many at once.
  void look_up(const std::set<uint32_t>& codes);
  // Nothing if that has not been looked up, or is not in the student's own files.
  std::optional<SourceLocation> line_at(uint32_t code) const;
  // The same, followed by the lines at which its function, and that one's caller and so on, were inlined.
  CallStack inlined_at(uint32_t code) const;

  // Returns a code that stands for `place`, and for no instruction.
  uint32_t add_place(const SourceLocation& place);

  bool has_symbols() const { return !symbols_.empty(); }
  // False for an event's address if that is of a constant, a table of the loader's, or a library's variable.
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
