#pragma once

#include "grader/base/cache.hpp"
#include "grader/core/judge/finding.hpp"

namespace heapgrade {

// The mark that the reference sets on one trace. Zeros if it cannot serve the trace.
struct Baseline {
  uint64_t heap_bytes = 0;
  uint64_t work = 0;
};

// Worked out once for each trace's content. `lab_key` stands for the lab and its toolchain.
Baseline reference_baseline(const PluginUnderTest& reference, const Trace& trace, Cache& cache,
                            const std::string& lab_key);

}  // namespace heapgrade
