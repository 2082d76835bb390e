#include "grader/core/judge/finding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>
#include <span>

namespace heapgrade {
namespace {

// Returns a sentence that tells the student what was done to the allocator before the trace's first
// operation, or an empty string. A trace asks for this with its setting `before`, and its operations do not
// show it.
std::string told_of_prologue(const Trace& trace) {
  const auto before = trace.settings.find("before");
  if (before == trace.settings.end()) return {};
  if (before->second == "too-much")
    return " This trace starts with requests of more than the heap has room for. Each must return NULL and "
           "do no harm.";
  if (before->second == "another-trace")
    return " Before this trace, the allocator was initialised, used, and initialised again on an emptied "
           "heap. "
           "Nothing may be left from the first time.";
  return {};
}

// Returns a sentence that tells the student that the trace's latest bad free was deliberate.
std::string told_of_bad_free(const Finding& finding, const Trace& trace) {
  const auto played = std::span(trace.ops).first(finding.op) | std::views::reverse;
  const auto bad = std::ranges::find_if(played, &Op::is_bad_free);
  if (bad == played.end() || finding.diagnosis == Diagnosis::bad_free_accepted) return {};
  if (bad == played.begin()) return " This free is wrong on purpose. It must be refused, and change nothing.";
  return fmt::format(" Operation {}, {}, was wrong on purpose, and had to change nothing.",
                     played.end() - bad, describe(*bad));
}

}  // namespace

std::string describe_operation(const Trace& trace, size_t op) {
  if (op == 0) return "initialisation";
  const Op& operation = trace.ops.at(op - 1);
  if (operation.kind != OpKind::reallocate || operation.slot == kNoSlot) return describe(operation);
  const auto earlier = std::span(trace.ops).first(op - 1) | std::views::reverse;
  const auto last_use = std::ranges::find_if(
      earlier, [&](const Op& other) { return other.slot == operation.slot && !other.is_bad_free(); });
  const bool is_of_null = last_use == earlier.end() || !last_use->makes_block() ||
                          (last_use->kind == OpKind::reallocate && last_use->size == 0);
  return is_of_null ? fmt::format("#{} = realloc(NULL, {})", operation.id, uint64_t{operation.size})
                    : describe(operation);
}

Failure to_failure(const Finding& finding, const Trace& trace, const CallStack& stack) {
  Failure failure{.op = finding.op,
                  .operation = describe_operation(trace, finding.op),
                  .message = finding.message + told_of_prologue(trace) + told_of_bad_free(finding, trace),
                  .diagnosis = finding.counter_diagnosis.empty() ? std::string(name_of(finding.diagnosis))
                                                                 : finding.counter_diagnosis,
                  .diff = finding.diff};
  if (!stack.empty()) {
    failure.location = stack.front();
    failure.callers.assign(stack.begin() + 1, stack.end());
  }
  // If the failure has no source file yet, uses the file and line from a Rust panic's message. A panic gives
  // them even in a plugin that has no debugging information.
  if (const SourceLocation known = failure.location.value_or(SourceLocation{});
      finding.stated_place && known.file.empty())
    failure.location = {finding.stated_place->file, finding.stated_place->line, known.function};
  return failure;
}

}  // namespace heapgrade
