#pragma once

#include "grader/judge/dump.hpp"
#include "grader/judge/finding.hpp"

namespace heapgrade {

// A trace played one operation at a time, with the heap dumped after each.
struct Recording {
  std::vector<Step> steps;  // steps[n] is the heap after operation n
  // What ended it early. The step of that operation is there too if the plugin could still give it.
  std::optional<Finding> finding;
  std::string output;
};

// Plays the first `op_count` operations.
Recording record(const Subject& subject, const Trace& trace, const Settings& settings, size_t op_count);

}  // namespace heapgrade
