// Reconstructs the contents of memory from an access log.
#pragma once

#include <unordered_map>

#include "grader/explain/access_log/access_log.hpp"

namespace heapgrade::explain {

// Says what memory held at each moment of an access log, and which write put it there. A moment is the number
// of events that have happened so far.
class MemoryHistory {
 public:
  explicit MemoryHistory(const AccessLog& access_log);

  struct Origin {
    const Event* write = nullptr;  // the allocator's last write; null if none, or if payload came later
    bool is_payload = false;
  };
  Origin origin(uint64_t address, size_t moment) const;
  // Returns the value at `address`, or nothing if any byte came from a payload or a long copy. Bytes that
  // were never written read as zero.
  std::optional<uint64_t> read(uint64_t address, size_t size, size_t moment) const;

  // Returns the address and size of every store of at most 8 bytes, without repeats and in address order.
  const std::vector<std::pair<uint64_t, uint32_t>>& words() const { return words_; }
  const AccessLog& access_log() const { return access_log_; }

 private:
  struct Span {
    uint64_t address = 0;
    uint64_t size = 0;
    size_t moment = 0;  // the first moment at which the span is in memory
    const Event* write = nullptr;
  };

  const AccessLog& access_log_;
  std::unordered_map<uint64_t, std::vector<const Event*>> stores_;  // keyed by address / 8
  std::vector<Span> spans_;                                         // in order of time
  std::vector<std::pair<uint64_t, uint32_t>> words_;
};

}  // namespace heapgrade::explain
