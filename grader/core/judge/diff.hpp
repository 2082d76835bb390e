// Compares a submission's heap dump with the reference's, and draws the differences.
#pragma once

#include "grader/core/judge/dump.hpp"
#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// Compares one operation's result in the reference and in a submission, which agreed before the operation.
struct Comparison {
  const DumpRules& rules;
  const Step& before;  // the submission's heap before the operation
  const Step& expected;
  const Step& actual;

  // Returns whether the returned address, blocks, tags, lists and counters match. Leftover values in the
  // heap's cells (words) must match too only if `rules.exact` is set.
  bool agrees() const;
  // Returns the verdict and a drawing of the difference. Call it only if the steps do not agree.
  Finding finding() const;
  // Returns whether the returned address, the heap's end, or any block's offset, size or state differs.
  bool layouts_differ() const;
  // Returns the first cell (heap word) of a used block that the operation changed but should have left alone.
  std::optional<size_t> overwritten_cell() const;
  // Returns a row for each aspect that differs, drawn around its first difference.
  std::vector<DiffRow> draw() const;
};

// Holds copies of the heap dumps that a Comparison refers to. A finding keeps them, so that the mistake can
// be diagnosed later.
struct Disagreement {
  Step before;
  Step expected;
  Step actual;
};

// Returns a finding, in the lab's own words, for the first of the lab's counters that differs.
std::optional<Finding> compare_counters(const std::vector<CounterRule>& rules,
                                        const std::map<std::string, int64_t>& expected,
                                        const std::map<std::string, int64_t>& actual);

}  // namespace heapgrade
