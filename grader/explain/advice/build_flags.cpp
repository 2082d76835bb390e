#include "grader/explain/advice/build_flags.hpp"

#include <algorithm>

#include "grader/protocol/counters.h"

namespace heapgrade::explain {
namespace {

// The cost of calling a small function, apart from its body: passing arguments, returning, and saving or
// reloading values around the call.
constexpr uint64_t kWorkPerCall = 6;

// Returns the largest share of its work that optimised code spends on stack accesses; code above it is taken
// to be unoptimised. The share is higher on i386, which has fewer registers and passes arguments on the
// stack.
double most_stack_share(int bits) {
  return bits == 32 ? 0.4 : 0.2;
}

uint64_t work_of_kind(const Outcome& outcome, hg_work_kind kind) {
  return outcome.work ? outcome.work_in_loops.at(kind) : 0;
}

std::optional<uint64_t> work_less(const Outcome& outcome, uint64_t spared) {
  if (!outcome.work) return std::nullopt;
  return *outcome.work - std::min(spared, *outcome.work / 10 * 9);
}

uint64_t work_on_exports(const Outcome& outcome) {
  return kWorkPerCall * work_of_kind(outcome, HG_CALLS_OF_EXPORTS) +
         work_of_kind(outcome, HG_LOOKUPS_OF_EXPORTS);
}

constexpr BuildFlag kOptimise{
    "not_optimised",
    "The plugin was built without optimisation, so most of its work is moving values to and from the stack. "
    "Build it with -O2 -fvisibility=hidden, as source is built; in Rust, with -O or cargo build --release.",
    [](const Outcome& outcome) {
      return work_less(outcome, work_of_kind(outcome, HG_STACK_TRAFFIC) * 5 / 4);
    }};

constexpr BuildFlag kHideSymbols{
    "exported_symbols",
    "The plugin exports its own functions and variables, so the compiler could not inline the small ones. "
    "Build "
    "it with -fvisibility=hidden, as source is built.",
    [](const Outcome& outcome) { return work_less(outcome, work_on_exports(outcome)); }};

}  // namespace

std::optional<BuildFlag> missing_build_flag(std::span<const Outcome* const> outcomes, int bits) {
  double stack_share = 0;
  double counted = 0;
  bool has_exports = false;
  for (const Outcome* outcome : outcomes) {
    if (outcome->work.value_or(0) == 0) continue;
    ++counted;
    stack_share += static_cast<double>(work_of_kind(*outcome, HG_STACK_TRAFFIC)) /
                   static_cast<double>(outcome->work.value_or(1));
    has_exports = has_exports || work_on_exports(*outcome) > 0;
  }
  if (stack_share > most_stack_share(bits) * counted) return kOptimise;
  return has_exports ? std::optional(kHideSymbols) : std::nullopt;
}

}  // namespace heapgrade::explain
