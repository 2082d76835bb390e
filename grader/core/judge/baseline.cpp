#include "grader/core/judge/baseline.hpp"

#include <fmt/core.h>

#include "grader/base/digest.hpp"
#include "grader/base/text.hpp"
#include "grader/core/judge/validity.hpp"

namespace heapgrade {

Baseline reference_baseline(const PluginUnderTest& reference, const Trace& trace, Cache& cache,
                            const std::string& lab_key) {
  const std::string_view ops(reinterpret_cast<const char*>(trace.ops.data()), trace.ops.size() * sizeof(Op));
  const std::string stored = cache.fetch(Digest().add(lab_key).add(ops).add(trace.settings).hex(), [&] {
    // Turns off payload filling and heap-checker calls for this measurement. The reference is trusted, and
    // `heapgrade lab check` has already checked it.
    Lab unchecked = reference.lab;
    unchecked.heap.payloads = false;
    unchecked.limits.checked_ops = 0;
    const Outcome outcome = judge_validity({unchecked, reference.plugin, reference.stop}, trace);
    return fmt::format("{} {}", outcome.heap_bytes.value_or(0), outcome.work.value_or(0));
  });
  std::string_view fields = stored;
  const auto next = [&] { return static_cast<uint64_t>(parse_integer(take_until(fields, ' ')).value_or(0)); };
  return {next(), next()};
}

}  // namespace heapgrade
