// Plays a trace one operation at a time, and records the heap's dump after each.
#pragma once

#include <functional>

#include "grader/core/judge/dump.hpp"
#include "grader/core/judge/replay.hpp"

namespace heapgrade {

// Holds the dumps and the output from one run of a trace.
struct Recording {
  std::vector<Step> steps;  // steps[n] is the heap after operation n
  // `finding` is what ended the run early. That operation's step is included if the plugin could still dump.
  std::optional<Finding> finding;
  std::map<std::string, int64_t> totals;  // the final counters, if the whole trace was played
  std::string output;
  std::string last_output;
  bool can_resume = false;  // whether the plugin can go on from the reference's heap

  // Returns whether every request for memory was granted.
  bool served_all(const Trace& trace) const;
};

// Makes a recording of the reference follow a submission's recording.
struct Guide {
  const Recording& recording;
  bool copy_list_order = false;
  // `follow` is called with each step, and returns whether to go on.
  std::function<bool(size_t op, const Step&)> follow;
};

// Holds the reference's steps and heap after a trace's set-up operations.
struct SetUp {
  std::vector<Step> steps;
  HeapImage heap;
};

// Plays a trace's set-up on the reference. Returns nothing if the lab's adapter cannot resume from it.
std::optional<SetUp> play_set_up(const PluginUnderTest& reference, const Trace& trace,
                                 const Settings& settings);

// Records a trace. If `set_up` is given, the plugin resumes from it, and plays only the later operations.
Recording record(const PluginUnderTest& under_test, const Trace& trace, const Settings& settings,
                 const Guide* guide = nullptr, const SetUp* set_up = nullptr);

// These functions rewrite a recorded trace: frees by address become frees by block id, or the reverse.
Trace with_frees_by_id(Trace trace, const Recording& recording);
Trace with_frees_by_address(Trace trace, const Recording& recording);

}  // namespace heapgrade
