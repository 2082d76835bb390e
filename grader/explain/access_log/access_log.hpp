// The access log: the loads, stores, calls and branches that an allocator made while it played one trace.
//
// `play_watched` plays the trace on a watched plugin, which is a build that logs each of those steps, and
// `attach_log` turns the raw log into events and calls. For a prebuilt plugin, `rebuild_calls` then recovers
// the source-level calls. `MemoryHistory` says what memory held at any event, `CodeMap` gives names and lines
// for code locations, and `profiles_of` summarises each function.
//
// The log comes from the student's process. Its size is bounded, but its content cannot be trusted.
#pragma once

#include <span>
#include "grader/core/judge/ledger.hpp"

namespace heapgrade::explain {

constexpr size_t kNoCall = SIZE_MAX;

struct Event {
  hg_event_kind kind = HG_BRANCH;
  uint32_t code = 0;     // the instruction's offset in the plugin's file
  uint64_t address = 0;  // for a global, HG_IN_PLUGIN combined with its offset in that file
  uint32_t size = 0;
  uint64_t value = 0;    // for an access of more than 8 bytes, only the first byte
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
  uint32_t function = 0;  // a location within the function, the same for every call to it
  uint32_t site = 0;
  size_t caller = kNoCall;
};

// The log's record of one operation, or of the allocator's initialisation.
struct LoggedOp {
  size_t begin = 0;  // the operation's events are AccessLog::events[begin, end)
  size_t end = 0;
  bool returned = false;
  uint64_t heap_size = 0;
  bool is_size_sure = false;        // may be false after an operation that did not return
  uint64_t operand = 0;             // the payload that the operation freed or resized
  Ledger::Block result;             // the block that the operation returned, right or wrong
  std::vector<Ledger::Block> live;  // the live blocks afterwards, including `result`, in address order
};

struct AccessLog {
  Trace trace;
  uint64_t heap = 0;  // the address at which the heap starts
  uint32_t pointer_bytes = 8;
  bool has_mappings = false;  // true if the allocator may get its memory from mmap
  std::string unit;           // the unit of the lab's dumps; empty if that is bytes
  int64_t unit_bytes = 1;
  std::vector<Event> events;
  std::vector<Call> calls;
  std::vector<LoggedOp> ops;  // ops[n] is operation n
  std::optional<Finding> finding;
  bool ended_paused = false;  // the run ended while the lab's adapter had paused logging

  // Formats an address for a student, as in "heap+48" or "cell 12".
  std::string place(uint64_t address) const;
  bool is_near_heap(uint64_t address, size_t op) const;
  bool is_near_null(uint64_t address) const;
  // Returns the access on which the run crashed, or null if there is none.
  const Event* crash() const;
  std::span<const Event> events_of(size_t op) const;
  size_t index_of(const Event& event) const { return static_cast<size_t>(&event - events.data()); }
};

// Fills in the events and calls of an access log whose `ops` are already set. `log` must reach the end of the
// last operation.
void attach_log(std::span<const hg_event> log, AccessLog& access_log);

// Plays at most `last_op` operations and returns their log. The plugin in `under_test` must be a watched
// build: one that logs its loads, stores, calls and branches.
AccessLog play_watched(const PluginUnderTest& under_test, const Trace& trace, size_t last_op);

}  // namespace heapgrade::explain
