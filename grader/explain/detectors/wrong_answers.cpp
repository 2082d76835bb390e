#include "grader/explain/detectors/wrong_answers.hpp"

#include <fmt/core.h>

#include "grader/base/text.hpp"
#include "grader/explain/advice/usage.hpp"

namespace heapgrade {
namespace {

std::vector<Placement> placements_in(const Playback& playback) {
  std::vector<Placement> placements;
  for (const Played& played : std::span(playback.ops).subspan(1)) {
    const uint64_t address = played.result.address;
    placements.push_back(
        {address == 0 ? std::nullopt : std::optional(address - playback.heap), played.heap_size});
  }
  return placements;
}

// The last operation before the refusal for which `concerns` holds; 0 if there is none.
size_t last_before_refusal(const Playback& playback, const auto& concerns) {
  size_t op = playback.ops.size() - 2;
  while (op > 0 && !concerns(playback.ops[op])) --op;
  return op;
}

}  // namespace

std::optional<Breach> room_passed_over(const Playback& playback) {
  const size_t last = playback.ops.size() - 1;
  if (last < 2 || !playback.finding || playback.finding->verdict != Verdict::out_of_memory ||
      !playback.ops[last].returned)
    return std::nullopt;
  const std::vector<Growth> growths = usage_of(playback.trace, placements_in(playback)).growths;
  if (growths.empty() || growths.back().op != last || growths.back().gap_size < growths.back().request)
    return std::nullopt;
  const Growth& refusal = growths.back();
  const uint64_t gap = playback.heap + refusal.gap_at;
  Breach breach{.sentence = fmt::format("Nothing is using the {} at {}, yet a request for {} will get NULL.",
                                        byte_count(refusal.gap_size), playback.place(gap), refusal.request)};
  if (refusal.waste == Waste::not_split) {
    breach.op = last_before_refusal(
        playback, [&](const Played& played) { return played.result.address + played.result.size == gap; });
    breach.duties = {{Duty::splitting, 1}};
    breach.entry = 0.5;
  } else {
    breach.op = last_before_refusal(
        playback, [&](const Played& played) { return played.operand - gap < refusal.gap_size; });
    breach.duties = {{refusal.freed_blocks > 1 ? Duty::merging : Duty::listing, 0.8}};
    breach.entry = 1;
  }
  return breach.op == 0 ? std::nullopt : std::optional(breach);
}

std::optional<Breach> misused_mapping(const Playback& playback) {
  if (!playback.finding || playback.events.empty()) return std::nullopt;
  const auto conclusive = [](const Event& event, std::string sentence) {
    return Breach{.op = event.op,
                  .sentence = std::move(sentence),
                  .clues = {{&event}},
                  .deed = &event,
                  .is_conclusive = true};
  };
  constexpr uint64_t kJunk = HG_UNMAPPED * uint64_t{0x0101010101010101};
  for (const Event& event : playback.events) {
    const bool is_junk = event.size > sizeof kJunk ? event.value == HG_UNMAPPED
                                                   : event.value == (event.size == 4 ? kJunk >> 32 : kJunk);
    // Of a copy, only the first byte is logged, and a payload's may be the same as the junk.
    const bool is_sure =
        event.size <= sizeof kJunk || playback.finding->verdict == Verdict::realloc_lost_data;
    if (event.kind == HG_LOAD && event.is_done && is_junk && is_sure && event.call != kNoCall &&
        playback.is_near_heap(event.address, event.op))
      return conclusive(event, fmt::format("It read {}, which has been given back to the system.",
                                           playback.place(event.address)));
  }
  const Event& last = playback.events.back();
  const bool was_refused = playback.finding->verdict == Verdict::heap_inconsistent &&
                           !playback.ops.back().returned && last.kind != HG_LEAVE && last.call != kNoCall;
  return was_refused ? std::optional(conclusive(last, playback.finding->message)) : std::nullopt;
}

std::optional<Breach> unrefused_free(const Playback& playback) {
  const size_t last = playback.ops.size() - 1;
  if (last == 0 || !playback.finding || !playback.trace.ops[last - 1].is_bad_free() ||
      playback.events_of(last).empty())
    return std::nullopt;
  const Event& entry = playback.events_of(last).front();
  return Breach{
      .op = last,
      .clues = {{&entry, 1.5, entry.call,
                 "This function was given a pointer that it had to refuse. Look for a missing test."}},
      .entry = 1};
}

}  // namespace heapgrade
