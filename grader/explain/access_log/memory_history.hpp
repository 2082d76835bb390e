#pragma once

#include <unordered_map>

#include "grader/explain/access_log/access_log.hpp"

namespace heapgrade::explain {

// What memory held at each moment of a playback, and who had put it there. A moment is a number of events.
class MemoryHistory {
 public:
  explicit MemoryHistory(const AccessLog& access_log);

  struct Origin {
    const Event* write = nullptr;  // the allocator's last, unless the program has used the byte since
    bool is_payload = false;
  };
  Origin origin(uint64_t address, size_t moment) const;
  // Nothing if the program or a long copy left any of it. What was never written is zero.
  std::optional<uint64_t> read(uint64_t address, size_t size, size_t moment) const;

  // The addresses and sizes of the words that were ever stored singly, in address order.
  const std::vector<std::pair<uint64_t, uint32_t>>& words() const { return words_; }
  const AccessLog& access_log() const { return access_log_; }

 private:
  struct Span {
    uint64_t address = 0;
    uint64_t size = 0;
    size_t moment = 0;  // from which it holds
    const Event* write = nullptr;
  };

  const AccessLog& access_log_;
  std::unordered_map<uint64_t, std::vector<const Event*>> stores_;  // by address / 8
  std::vector<Span> spans_;                                         // in order of time
  std::vector<std::pair<uint64_t, uint32_t>> words_;
};

}  // namespace heapgrade::explain
