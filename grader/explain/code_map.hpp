#pragma once

#include <map>
#include "grader/compile/locate.hpp"

namespace heapgrade {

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

 private:
  const Symbol* symbol_at(uint64_t address) const;

  const Plugin& plugin_;
  const std::set<std::string>& own_files_;
  std::stop_token stop_;
  std::vector<Symbol> symbols_;
  std::map<uint32_t, CallStack> lines_;
};

}  // namespace heapgrade
