#pragma once

#include <functional>

#include "grader/core/judge/dump.hpp"
#include "grader/core/judge/replay.hpp"

namespace heapgrade {

// A trace played one operation at a time, with the heap dumped after each.
struct Recording {
  std::vector<Step> steps;  // steps[n] is the heap after operation n
  // What ended it early. The step of that operation is there too if the plugin could still give it.
  std::optional<Finding> finding;
  std::map<std::string, int64_t> totals;  // the final counters, if the whole trace was played
  std::string output;
  std::string last_output;
  bool can_resume = false;  // whether the plugin can go on from the reference's heap

  // Whether every request for memory was granted.
  bool served_all(const Trace& trace) const;
};

// Steers a recording of the reference by a submission's.
struct Guide {
  const Recording& recording;
  bool copy_list_order = false;
  // Sees each step, and says whether to go on.
  std::function<bool(size_t op, const Step&)> follow;
};

// The reference's play of a trace's set-up.
struct SetUp {
  std::vector<Step> steps;
  HeapImage heap;
};

// Nothing if the lab's adapter cannot resume from it.
std::optional<SetUp> play_set_up(const PluginUnderTest& reference, const Trace& trace,
                                 const Settings& settings);

// With `set_up`, the plugin plays only what follows that.
Recording record(const PluginUnderTest& subject, const Trace& trace, const Settings& settings,
                 const Guide* guide = nullptr, const SetUp* set_up = nullptr);

// The recorded trace, with each free of an address turned into a free of its block, and the other way round.
Trace with_frees_by_id(Trace trace, const Recording& recording);
Trace with_frees_by_address(Trace trace, const Recording& recording);

}  // namespace heapgrade
