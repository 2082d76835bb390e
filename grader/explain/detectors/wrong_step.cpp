#include "grader/explain/detectors/wrong_step.hpp"

#include <ranges>

namespace heapgrade::explain {

const Event* last_write(const AccessLog& access_log, size_t op, uint64_t address, uint64_t size) {
  for (const Event& event : access_log.events_of(op) | std::views::reverse) {
    if (event.is_write() && event.call != kNoCall && event.touches(address, size)) return &event;
  }
  return nullptr;
}

}  // namespace heapgrade::explain
