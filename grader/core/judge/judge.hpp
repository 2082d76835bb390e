#pragma once

#include <span>

#include "grader/core/judge/finding.hpp"
#include "grader/core/judge/recording.hpp"

namespace heapgrade {

// Judges one plugin on any of a lab's traces: for validity, and in a dump lab by its dumps.
//
// Where a lab leaves choices open, a submission is judged by the one permitted way that it matches best
// over all traces. So it may choose freely, but must be consistent.
//
// A trace that goes wrong while it is only building a heap is not lost for that: what follows its set-up is
// judged alone.
class Judge {
 public:
  // `reference` is needed only in a dump lab. `way` is the one to try first.
  Judge(const PluginUnderTest& submission, const Plugin& reference, size_t variant = 0);

  // Settles on a way. Throws InputError for a trace that makes no sense to the reference.
  std::vector<Outcome> judge_all(std::span<const Trace> traces, unsigned threads);
  // By the way settled on, alone.
  Outcome judge_again(const Trace& trace) const;

  // Where the submission parts from a reference that has these settings, if it does.
  std::optional<size_t> first_difference(const Trace& trace, const Settings& settings) const;

  const Lab& lab() const { return submission_.lab; }
  Settings settings_of_variant(const Trace& trace) const;
  size_t variant() const { return variant_; }
  bool leaves_choices() const { return variants_.size() > 1; }
  Recording play_reference(const Trace& trace) const;
  // The submission's steps, and the reference's beside them up to `last_op`; or none, if the lab judges by
  // rules.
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
