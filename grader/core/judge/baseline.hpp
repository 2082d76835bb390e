// Measures the lab's reference allocator on a trace, so that a submission can be scored against it.
#pragma once

#include "grader/base/cache.hpp"
#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// Holds the reference's heap size and work on one trace. Both are 0 if the reference cannot serve the trace.
struct Baseline {
  uint64_t heap_bytes = 0;
  uint64_t work = 0;
};

// Returns the baseline, which is cached by the trace's content. `lab_key` identifies the lab and toolchain.
Baseline reference_baseline(const PluginUnderTest& reference, const Trace& trace, Cache& cache,
                            const std::string& lab_key);

}  // namespace heapgrade
