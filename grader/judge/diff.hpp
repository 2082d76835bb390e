#pragma once

#include "grader/judge/dump.hpp"
#include "grader/judge/finding.hpp"

namespace heapgrade {

// One operation's result in the reference and in a submission, which agreed until then.
struct Comparison {
  const DumpRules& rules;
  const Step& before;  // the submission's
  const Step& expected;
  const Step& actual;

  // The same address, blocks, tags, lists and counters. Stale cells count only in exact mode.
  bool agrees() const;
  // The first cell of a block in use that the operation should have left alone.
  std::optional<size_t> overwritten_cell() const;
  // Each aspect that differs, drawn around its first difference.
  std::vector<DiffRow> draw() const;
};

}  // namespace heapgrade
