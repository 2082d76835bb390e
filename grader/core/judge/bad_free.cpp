#include "grader/core/judge/bad_free.hpp"

#include <fmt/core.h>

#include "grader/protocol/channel.h"

namespace heapgrade {
namespace {

const char* fault_of(const Op& op) {
  if (op.kind == OpKind::free_again) return "a block that it had already freed";
  return op.kind == OpKind::free_inside ? "a pointer to the middle of a block"
                                        : "a pointer from outside the heap";
}

}  // namespace

std::optional<Finding> judge_refusal(BadFreeRule wanted, const Op& op, uint64_t answer, bool has_printed) {
  const auto accepted = [&](const char* what_it_did) {
    return Finding{.verdict = Verdict::heap_inconsistent,
                   .message = fmt::format("Your free was given {}, and {}.", fault_of(op), what_it_did),
                   .diagnosis = Diagnosis::bad_free_accepted};
  };
  if ((answer & HG_WROTE_THERE) != 0)
    return accepted("wrote there. Check that a pointer lies in the heap before you use it");
  if (wanted == BadFreeRule::result && (answer & HG_SAID_NO) == 0)
    return accepted("returned success. It must return an error");
  if (wanted == BadFreeRule::message && !has_printed) return accepted("said nothing. It must print an error");
  if (wanted == BadFreeRule::stop && (answer & HG_ENDED_PROGRAM) == 0)
    return accepted("returned. It must end the program, by abort, exit or an assertion");
  return std::nullopt;
}

}  // namespace heapgrade
