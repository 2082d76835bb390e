#pragma once

#include "grader/core/judge/dump.hpp"
#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// One operation's result in the reference and in a submission, which agreed until then.
struct Comparison {
  const DumpRules& rules;
  const Step& before;  // the submission's
  const Step& expected;
  const Step& actual;

  // The same address, blocks, tags, lists and counters. Stale cells count only in exact mode.
  bool agrees() const;
  // For steps that do not agree: the verdict, and the difference drawn.
  Finding finding() const;
  // Whether the address, the heap's end or any block's place differs.
  bool layouts_differ() const;
  // The first cell of a block in use that the operation should have left alone.
  std::optional<size_t> overwritten_cell() const;
  // Each aspect that differs, drawn around its first difference.
  std::vector<DiffRow> draw() const;
};

// The same, kept with a finding so that the mistake can be named afterwards.
struct Disagreement {
  Step before;
  Step expected;
  Step actual;
};

// The first of the lab's counters that differs, in the lab's own words.
std::optional<Finding> compare_counters(const std::vector<CounterRule>& rules,
                                        const std::map<std::string, int64_t>& expected,
                                        const std::map<std::string, int64_t>& actual);

}  // namespace heapgrade
