// Plays a trace one operation at a time, and records the heap's dump after each.
#pragma once

#include <functional>

#include "grader/core/judge/dump.hpp"
#include "grader/core/judge/replay.hpp"

namespace heapgrade {

// Holds the dumps and the output from one run of a trace.
struct Recording {
  std::vector<Step> steps;  // steps[n] is the heap after operation n
  // `finding` is what ended the run early. `steps` includes the heap after the failed operation if the plugin
  // could still dump it.
  std::optional<Finding> finding;
  std::map<std::string, int64_t> totals;  // the final counters, if the whole trace was played
  std::string output;
  std::string last_output;
  bool can_resume = false;  // whether the plugin can go on from the reference's heap

  // Returns whether every request for memory was granted.
  bool served_all(const Trace& trace) const;
};

// Ties a run of the reference to the submission's `recording` of the same trace, so that the two can be
// compared after each operation, and the reference can copy the submission's list order.
struct Guide {
  const Recording& recording;
  bool copy_list_order = false;
  // Is called with the reference's heap dump after each operation, and returns whether to go on.
  std::function<bool(size_t op, const Step&)> follow;
};

// Holds the reference's dumps and heap from a trace's set-up: the leading operations that only build a heap.
struct SetUp {
  std::vector<Step> steps;
  HeapImage heap;
};

// Plays a trace's first `setup_ops` operations on the reference, so that a submission can resume from the
// resulting heap. Returns nothing if the lab's adapter cannot resume.
std::optional<SetUp> play_set_up(const PluginUnderTest& reference, const Trace& trace,
                                 const Settings& settings);

// Plays a trace, and records the heap's dump after each operation. If `set_up` is given, the plugin starts
// from the reference's heap in it, and plays only the later operations.
Recording record(const PluginUnderTest& under_test, const Trace& trace, const Settings& settings,
                 const Guide* guide = nullptr, const SetUp* set_up = nullptr);

// These functions rewrite a recorded trace: frees by address become frees by block id, or the reverse.
Trace with_frees_by_id(Trace trace, const Recording& recording);
Trace with_frees_by_address(Trace trace, const Recording& recording);

}  // namespace heapgrade
