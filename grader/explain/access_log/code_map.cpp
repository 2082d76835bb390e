#include "grader/explain/access_log/code_map.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/protocol/channel.h"

namespace heapgrade::explain {
namespace {

// The most locations in one look-up, so that addr2line's output stays within its limit.
constexpr size_t kMostCodes = 6000;

}  // namespace

const Symbol* CodeMap::symbol_at(uint64_t address) const {
  const auto after = std::ranges::upper_bound(symbols_, address, {}, &Symbol::address);
  return after != symbols_.begin() && address - (after - 1)->address < (after - 1)->size ? &*(after - 1)
                                                                                         : nullptr;
}

std::string CodeMap::function_at(uint32_t code) const {
  if (code >= kFirstAddedCode) return line_at(code).value_or(SourceLocation{}).function;
  const Symbol* symbol = symbol_at(code);
  return symbol == nullptr ? "" : symbol->name;
}

std::string CodeMap::variable_at(uint64_t address) const {
  const Symbol* symbol = (address & HG_IN_PLUGIN) == 0 ? nullptr : symbol_at(address & ~HG_IN_PLUGIN);
  if (symbol == nullptr) return {};
  const uint64_t offset = (address & ~HG_IN_PLUGIN) - symbol->address;
  return offset == 0 ? symbol->name : fmt::format("{}+{}", symbol->name, offset);
}

std::optional<uint32_t> CodeMap::function_called(std::string_view name) const {
  const auto found = std::ranges::find(symbols_, name, &Symbol::name);
  return found == symbols_.end() ? std::nullopt : std::optional(static_cast<uint32_t>(found->address));
}

void CodeMap::look_up(const std::set<uint32_t>& codes) {
  std::vector<Backtrace> wanted;
  for (const uint32_t code : codes) {
    if (!lines_.contains(code) && wanted.size() < kMostCodes) wanted.push_back({code});
  }
  std::vector<CallStack> stacks = locate(plugin_, wanted, own_files_, stop_);
  for (size_t i = 0; i < wanted.size(); ++i)
    lines_[static_cast<uint32_t>(wanted[i].front())] = std::move(stacks[i]);
}

std::optional<SourceLocation> CodeMap::line_at(uint32_t code) const {
  const auto found = lines_.find(code);
  return found == lines_.end() || found->second.empty() ? std::nullopt : std::optional(found->second.front());
}

CallStack CodeMap::inlined_at(uint32_t code) const {
  const auto found = lines_.find(code);
  return found == lines_.end() ? CallStack{} : found->second;
}

// Makes up a code (an offset in the plugin's file) that stands for `place`. Made-up codes are spaced far
// apart, because nearby codes are assumed to belong to one function.
uint32_t CodeMap::add_place(const SourceLocation& place) {
  constexpr uint32_t kSpacing = 256;
  lines_[next_added_code_ += kSpacing] = {place};
  return next_added_code_;
}

bool CodeMap::may_be_own_variable(uint64_t address) const {
  const Symbol* symbol = symbol_at(address & ~HG_IN_PLUGIN);
  return symbols_.empty() || (symbol != nullptr && symbol->is_variable && !symbol->is_library);
}

}  // namespace heapgrade::explain
