// A trace played on a build that logs its loads, stores, calls and branches. The log comes from the student's
// process: it is bounded, and may hold anything.
#pragma once

#include <span>
#include "grader/core/judge/ledger.hpp"

namespace heapgrade::explain {

constexpr size_t kNoCall = SIZE_MAX;

struct Event {
  hg_event_kind kind = HG_BRANCH;
  uint32_t code = 0;     // its place in the plugin's file
  uint64_t address = 0;  // of a global, HG_IN_PLUGIN and its place in that file
  uint32_t size = 0;
  uint64_t value = 0;    // of more than 8 bytes, the first
  bool is_done = false;  // false for an access that crashed
  size_t call = kNoCall;
  size_t op = 0;

  bool is_write() const { return kind == HG_STORE || kind == HG_FILL; }
  bool is_word() const { return size <= sizeof(uint64_t); }
  bool touches(uint64_t from, uint64_t count) const {
    return address < from + count && from < address + size;
  }
};

struct Call {
  uint32_t function = 0;  // a place within it, the same for every call
  uint32_t site = 0;
  size_t caller = kNoCall;
};

// Initialisation, or one operation.
struct LoggedOp {
  size_t begin = 0;  // among the events
  size_t end = 0;
  bool returned = false;
  uint64_t heap_size = 0;
  bool is_size_sure = false;        // one that did not return may have grown the heap by any amount
  uint64_t operand = 0;             // the payload that it freed or resized
  Ledger::Block result;             // the block that it gave, right or wrong
  std::vector<Ledger::Block> live;  // after it, in address order; the result too
};

struct AccessLog {
  Trace trace;
  uint64_t heap = 0;  // its address
  uint32_t pointer_bytes = 8;
  bool has_mappings = false;  // or may have
  std::string unit;           // what the lab's dumps count in, unless that is bytes
  int64_t unit_bytes = 1;
  std::vector<Event> events;
  std::vector<Call> calls;
  std::vector<LoggedOp> ops;  // ops[n] is operation n
  std::optional<Finding> finding;
  bool ended_paused = false;  // in something that was done for the adapter's sake

  // "heap+48", or "cell 12"
  std::string place(uint64_t address) const;
  bool is_near_heap(uint64_t address, size_t op) const;
  bool is_near_null(uint64_t address) const;
  // The access that it crashed on, if it did.
  const Event* crash() const;
  std::span<const Event> events_of(size_t op) const;
  size_t index_of(const Event& event) const { return static_cast<size_t>(&event - events.data()); }
};

// Gives a playback that has its operations its events and calls. The log must reach the last one's end.
void attach_log(std::span<const hg_event> log, AccessLog& access_log);

// Plays at most `last_op` operations. The subject's plugin must be a watched one.
AccessLog play_watched(const PluginUnderTest& subject, const Trace& trace, size_t last_op);

}  // namespace heapgrade::explain
