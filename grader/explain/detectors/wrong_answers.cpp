#include "grader/explain/detectors/wrong_answers.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "grader/explain/advice/usage.hpp"

namespace heapgrade::explain {
namespace {

std::vector<Placement> placements_in(const AccessLog& access_log) {
  std::vector<Placement> placements;
  for (const LoggedOp& played : std::span(access_log.ops).subspan(1)) {
    const uint64_t address = played.result.address;
    placements.push_back(
        {address == 0 ? std::nullopt : std::optional(address - access_log.heap), played.heap_size});
  }
  return placements;
}

// Returns the last operation before the refused request for which `concerns` holds, or 0 if there is none.
size_t last_before_refusal(const AccessLog& access_log, const auto& concerns) {
  size_t op = access_log.ops.size() - 2;
  while (op > 0 && !concerns(access_log.ops[op])) --op;
  return op;
}

}  // namespace

std::optional<WrongStep> room_passed_over(const AccessLog& access_log) {
  const size_t last = access_log.ops.size() - 1;
  if (last < 2 || !access_log.finding || access_log.finding->verdict != Verdict::out_of_memory ||
      !access_log.ops[last].returned)
    return std::nullopt;
  const std::vector<Growth> growths = usage_of(access_log.trace, placements_in(access_log)).growths;
  if (growths.empty() || growths.back().op != last || growths.back().gap_size < growths.back().request)
    return std::nullopt;
  const Growth& refusal = growths.back();
  const uint64_t gap = access_log.heap + refusal.gap_at;
  WrongStep wrong_step{.sentence =
                           fmt::format("Nothing is using the {} at {}, yet a request for {} will get NULL.",
                                       byte_count(refusal.gap_size), access_log.place(gap), refusal.request)};
  if (refusal.waste == Waste::not_split) {
    wrong_step.op = last_before_refusal(access_log, [&](const LoggedOp& played) {
      return played.result.address + played.result.size == gap;
    });
    wrong_step.roles = {{FunctionRole::splitting, 1}};
    wrong_step.entry = 0.5;
  } else {
    wrong_step.op = last_before_refusal(
        access_log, [&](const LoggedOp& played) { return played.operand - gap < refusal.gap_size; });
    wrong_step.roles = {{refusal.freed_blocks > 1 ? FunctionRole::merging : FunctionRole::listing, 0.8}};
    wrong_step.entry = 1;
  }
  return wrong_step.op == 0 ? std::nullopt : std::optional(wrong_step);
}

std::optional<WrongStep> misused_mapping(const AccessLog& access_log) {
  if (!access_log.finding || access_log.events.empty()) return std::nullopt;
  const auto conclusive = [](const Event& event, std::string sentence) {
    return WrongStep{.op = event.op,
                     .sentence = std::move(sentence),
                     .hints = {{&event}},
                     .access = &event,
                     .is_conclusive = true};
  };
  constexpr uint64_t kJunk = HG_UNMAPPED * uint64_t{0x0101010101010101};
  for (const Event& event : access_log.events) {
    const bool is_junk = event.size > sizeof kJunk ? event.value == HG_UNMAPPED
                                                   : event.value == (event.size == 4 ? kJunk >> 32 : kJunk);
    // Trusts a match in a long copy only if realloc lost data. Only a copy's first byte is logged, and a
    // payload's byte may by chance equal HG_UNMAPPED, the byte that fills unmapped memory.
    const bool is_sure =
        event.size <= sizeof kJunk || access_log.finding->verdict == Verdict::realloc_lost_data;
    if (event.kind == HG_LOAD && event.is_done && is_junk && is_sure && event.call != kNoCall &&
        access_log.is_near_heap(event.address, event.op))
      return conclusive(event, fmt::format("It read {}, which has been given back to the system.",
                                           access_log.place(event.address)));
  }
  const Event& last = access_log.events.back();
  const bool was_refused = access_log.finding->verdict == Verdict::heap_inconsistent &&
                           !access_log.ops.back().returned && last.kind != HG_LEAVE && last.call != kNoCall;
  return was_refused ? std::optional(conclusive(last, access_log.finding->message)) : std::nullopt;
}

std::optional<WrongStep> unrefused_free(const AccessLog& access_log) {
  const size_t last = access_log.ops.size() - 1;
  if (last == 0 || !access_log.finding || !access_log.trace.ops[last - 1].is_bad_free() ||
      access_log.events_of(last).empty())
    return std::nullopt;
  const Event& entry = access_log.events_of(last).front();
  return WrongStep{
      .op = last,
      .hints = {{&entry, 1.5, entry.call,
                 "This function was given a pointer that it had to refuse. Look for a missing test."}},
      .entry = 1};
}

}  // namespace heapgrade::explain
