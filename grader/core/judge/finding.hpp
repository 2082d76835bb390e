// The results of judging one trace: an Outcome, which holds a Finding if the trace failed.
#pragma once

#include <set>
#include <string>
#include <vector>

#include <memory>
#include "grader/core/report/report.hpp"
#include "grader/core/run/plugin_under_test.hpp"

namespace heapgrade {

struct Disagreement;

// Describes why a trace did not pass.
struct Finding {
  Verdict verdict = Verdict::crash;
  std::string message;
  size_t op = 0;  // from 1; 0 is loading and initialisation
  std::vector<uint64_t> frames;
  std::vector<DiffRow> diff;
  Diagnosis diagnosis = Diagnosis::none;
  std::string counter_diagnosis;  // the name that lab.toml gives, if one of its counters is wrong
  bool is_own_complaint = false;  // the code reported the fault: by its result, an assertion, abort or exit
  uint64_t in_hole = 0;           // an unmapped address that the code wrote to
  std::optional<SourceLocation> stated_place;  // the file and line that a panic's own message gives
  std::string uncharged_call;                  // the library function at which counted code trapped, if any
  std::shared_ptr<const Disagreement> disagreement;  // set if the dump differs from the reference's

  // Returns whether the fault lies in the plugin's dump function, and not in its heap.
  bool is_of_dump_function() const { return diagnosis == Diagnosis::wrong_dump_form; }
};

// Converts a finding for the report. `stack` is the result of calling `locate` on the finding's frames.
Failure to_failure(const Finding& finding, const Trace& trace, const CallStack& stack = {});
// Returns text such as "free(#2)", or "initialisation" for operation 0.
std::string describe_operation(const Trace& trace, size_t op);

// Records where one operation put a block, and the heap's size afterwards.
struct Placement {
  std::optional<uint64_t> offset;
  uint64_t heap_used = 0;
};

// Holds the result and the measurements of one trace.
struct Outcome {
  std::optional<Finding> finding;
  std::optional<double> utilization;
  std::optional<uint64_t> heap_bytes;
  std::optional<uint64_t> work;
  std::vector<uint64_t> work_in_loops;  // see Runner::work_in_loops
  std::vector<Placement> placements;    // one for each operation played, in a public trace of a malloc lab
  std::optional<double> cpu_ms;
  std::string output;
  std::vector<std::string> flags;
  std::vector<std::string> notes;
  std::set<Feature> features;
  bool only_totals_differ = false;  // only the final counters differ, so no other variant could do better
};

}  // namespace heapgrade
