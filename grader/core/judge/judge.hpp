// Decides whether a plugin passes each trace.
//
// Judge::judge_all sends a trace down one of two paths. judge_validity plays it through a Replay, whose
// Ledger checks every block, and measures utilisation and work. In a lab that compares heap dumps, `record`
// dumps the heap after each operation, and a Comparison with the reference, or check_bin_rules, judges each
// dump. Both paths give an Outcome, which holds a Finding if the trace failed. The plugin can write to the
// runner's memory, so the judge keeps its own record of the heap, and checks what the runner reports.
#pragma once

#include <span>

#include "grader/core/judge/finding.hpp"
#include "grader/core/judge/recording.hpp"

namespace heapgrade {

// Judges one plugin on any of a lab's traces: for validity, and in a dump lab by its dumps.
//
// A variant is one combination of the choices that a lab leaves open. A submission is judged by the single
// variant that it matches best over all traces, so it may choose freely but must be consistent.
//
// A trace may start with set-up operations, which only build a heap for the rest to test. If the submission
// goes wrong during those, the later operations are judged alone, and the trace can still pass.
class Judge {
 public:
  // `reference` is needed only in a dump lab. `variant` is the index of the variant to try first.
  Judge(const PluginUnderTest& submission, const Plugin& reference, size_t variant = 0);

  // Judges every trace, and chooses the variant. Throws InputError if the reference cannot play a trace.
  std::vector<Outcome> judge_all(std::span<const Trace> traces, unsigned threads);
  // Judges one trace under the chosen variant only.
  Outcome judge_again(const Trace& trace) const;

  // Returns the first operation at which the submission differs from the reference under `settings`, if any.
  std::optional<size_t> first_difference(const Trace& trace, const Settings& settings) const;

  const Lab& lab() const { return submission_.lab; }
  Settings settings_of_variant(const Trace& trace) const;
  size_t variant() const { return variant_; }
  bool leaves_choices() const { return variants_.size() > 1; }
  Recording play_reference(const Trace& trace) const;
  // Returns the submission's recording, and the reference's up to `last_op`. The second is empty if the lab
  // judges by rules.
  std::pair<Recording, Recording> record_both(const Trace& trace, size_t last_op) const;

 private:
  bool is_dumped(const Trace& trace) const;
  Recording record_submission(const Trace& trace, const SetUp* set_up = nullptr) const;
  Outcome judge_first(const Trace& trace, Recording& recording) const;
  Outcome judge_dumps(const Trace& trace, const Recording& actual, size_t variant) const;
  std::optional<Finding> compare(const Trace& trace, const Recording& actual, const Settings& settings,
                                 Recording& expected, const SetUp* set_up = nullptr) const;
  bool passes_after_set_up(const Trace& trace, const Recording& actual) const;
  bool leaves_order_open(const Settings& settings) const;
  void check_playable(const Trace& trace) const;

  PluginUnderTest submission_;
  PluginUnderTest reference_;
  DumpRules rules_;
  std::vector<Settings> variants_;
  size_t variant_;
};

}  // namespace heapgrade
