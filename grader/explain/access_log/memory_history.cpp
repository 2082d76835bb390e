#include "grader/explain/access_log/memory_history.hpp"

#include <algorithm>
#include <ranges>

namespace heapgrade::explain {
namespace {

// The cap on recorded spans (writes of more than 8 bytes), which a look-up scans one by one. Only a forged
// access log reaches it.
constexpr size_t kMaxSpans = 2000;

}  // namespace

MemoryHistory::MemoryHistory(const AccessLog& access_log) : access_log_(access_log) {
  for (size_t op = 0; op < access_log.ops.size(); ++op) {
    for (const Event& event : access_log.events_of(op)) {
      if (!event.is_write() || !event.is_done || event.size == 0) continue;
      if (!event.is_word()) {
        if (spans_.size() < kMaxSpans)
          spans_.push_back({event.address, event.size, access_log.index_of(event) + 1, &event});
        continue;
      }
      words_.emplace_back(event.address, event.size);
      for (const uint64_t cell : std::set{event.address / 8, (event.address + event.size - 1) / 8})
        stores_[cell].push_back(&event);
    }
    // The runner fills the returned block's payload just after the operation.
    const LoggedOp& played = access_log.ops[op];
    if (played.result.address != 0)
      spans_.push_back({played.result.address, played.result.size, played.end + 1});
  }
  std::ranges::sort(words_);
  words_.erase(std::ranges::unique(words_).begin(), words_.end());
}

MemoryHistory::Origin MemoryHistory::origin(uint64_t address, size_t moment) const {
  const Event* store = nullptr;
  if (const auto cell = stores_.find(address / 8); cell != stores_.end()) {
    const auto& stores = cell->second;
    auto later = std::ranges::partition_point(
        stores, [&](const Event* each) { return access_log_.index_of(*each) < moment; });
    while (later != stores.begin() && store == nullptr) {
      if ((*--later)->touches(address, 1)) store = *later;
    }
  }
  for (const Span& span : spans_ | std::views::reverse) {
    if (store != nullptr && span.moment <= access_log_.index_of(*store) + 1) break;
    if (span.moment <= moment && address - span.address < span.size)
      return {span.write, span.write == nullptr};
  }
  return {store};
}

std::optional<uint64_t> MemoryHistory::read(uint64_t address, size_t size, size_t moment) const {
  uint64_t value = 0;
  for (size_t at = 0; at < size;) {
    const auto [write, is_payload] = origin(address + at, moment);
    if (is_payload || (write != nullptr && !write->is_word() && write->kind != HG_FILL)) return std::nullopt;
    if (write != nullptr) {
      const uint64_t shift = write->is_word() ? 8 * (address + at - write->address) : 0;
      value |= (write->value >> shift & 0xFF) << 8 * at;
    }
    ++at;
  }
  return value;
}

}  // namespace heapgrade::explain
