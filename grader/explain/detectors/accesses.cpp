#include "grader/explain/detectors/accesses.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "grader/base/text.hpp"

namespace heapgrade {
namespace {

constexpr size_t kMostLoadsExamined = 4000;  // in one operation

std::optional<std::string> outside_heap(const Playback& playback, const Event& event) {
  const Played& played = playback.ops[event.op];
  if (event.call == kNoCall || (event.address & HG_IN_PLUGIN) != 0) return std::nullopt;
  if (playback.heap - event.address - 1 < HG_MARGIN)
    return playback.place(event.address) + ", before the start of the heap";
  const uint64_t end = playback.heap + played.heap_size;
  if (!played.is_size_sure || played.heap_size == 0 || event.address + event.size <= end ||
      event.address >= end + HG_MARGIN)
    return std::nullopt;
  return fmt::format("{}, past the end of the {}-byte heap", playback.place(std::max(event.address, end)),
                     played.heap_size);
}

bool has_prologue(const Playback& playback, std::string_view prologue) {
  const auto before = playback.trace.settings.find("before");
  return before != playback.trace.settings.end() && before->second == prologue;
}

Breach about(const Event& event, std::string sentence) {
  return {.op = event.op,
          .sentence = std::move(sentence),
          .clues = {{&event}},
          .words = {event.address},
          .deed = &event,
          .has_wrong_address = event.kind <= HG_FILL};
}

// What realloc must keep of the old block, a tag may overwrite only once it has been copied.
const Event* early_overwrite(const Playback& playback, size_t op) {
  const Played& played = playback.ops[op];
  const auto& before = playback.ops[op - 1].live;
  const auto old = std::ranges::find(before, played.operand, &Ledger::Block::address);
  if (old == before.end()) return nullptr;
  const uint64_t kept = std::min(old->size, played.result.size);
  bool is_copied = false;
  for (const Event& event : playback.events_of(op)) {
    if (event.is_write() && event.is_word() && event.call != kNoCall &&
        event.touches(is_copied ? played.result.address : old->address, kept))
      return &event;
    is_copied = is_copied || (event.kind == HG_LOAD && event.address == old->address && event.size >= kept);
  }
  return nullptr;
}

bool is_blind(const History& history, const Event& event) {
  const Playback& playback = history.playback();
  if (event.kind != HG_LOAD || !event.is_word() || event.call == kNoCall ||
      event.address - playback.heap >= playback.ops[event.op].heap_size)
    return false;
  return history.origin(event.address, playback.index_of(event)).write == nullptr;
}

// By where it is called from too, since a helper may serve sound code and unsound, and by what it found.
uint32_t place_of(const History& history, const Event& event) {
  const Playback& playback = history.playback();
  const bool is_payload = history.origin(event.address, playback.index_of(event)).is_payload;
  return (event.code * 31 + playback.calls[event.call].site) * 2 + (is_payload ? 1 : 0);
}

// The innermost call that lasts through the second half of these events.
size_t looping_call(const Playback& playback, std::span<const Event> events) {
  size_t call = events.back().call;
  while (call != kNoCall && call > events[events.size() / 2].call) call = playback.calls[call].caller;
  return call;
}

}  // namespace

std::optional<Breach> stray_store(const Playback& playback, size_t op, const Lab& lab) {
  for (const Event& event : playback.events_of(op)) {
    if (!event.is_write() || event.call == kNoCall) continue;
    if (const auto place = outside_heap(playback, event))
      return about(event, fmt::format("It wrote to {}.", *place));
    if (op == 0 || !lab.heap.payloads) continue;
    for (const Ledger::Block& block : playback.ops[op - 1].live) {
      if (block.address == playback.ops[op].operand || block.size == 0 ||
          !event.touches(block.address, block.size))
        continue;
      return about(event, fmt::format("It wrote to {}, inside block #{}, which is in use.",
                                      playback.place(std::max(event.address, block.address)), block.id));
    }
  }
  const uint64_t in_hole = op + 1 == playback.ops.size() && playback.finding ? playback.finding->in_hole : 0;
  if (const Event* event = in_hole != 0 ? last_write(playback, op, in_hole, 1) : nullptr) {
    Breach breach =
        about(*event, fmt::format("It wrote to {}, which is not mapped.", playback.place(event->address)));
    breach.has_wrong_address = false;
    return breach;
  }
  const bool lost_data = op > 0 && op + 1 == playback.ops.size() && playback.finding &&
                         playback.finding->verdict == Verdict::realloc_lost_data;
  const Event* event = lost_data ? early_overwrite(playback, op) : nullptr;
  if (event == nullptr) return std::nullopt;
  // The store would have been right after the copy, and realloc chose the order.
  Breach breach = about(*event, fmt::format("It wrote to {}, which holds data that this realloc must keep.",
                                            playback.place(event->address)));
  breach.entry = 1;
  breach.has_wrong_address = false;
  return breach;
}

std::optional<Breach> left_from_earlier_heap(const History& history, const CodeMap& code) {
  const Playback& playback = history.playback();
  if (!has_prologue(playback, "another-trace")) return std::nullopt;
  const Event* last_start = nullptr;
  for (const Event& event : playback.events_of(0)) {
    if (event.kind == HG_ENTER && event.call != 0 && event.code == playback.calls.front().function)
      last_start = &event;
  }
  if (last_start == nullptr || playback.calls[last_start->call].caller != kNoCall) return std::nullopt;
  for (const Event& event : std::span(playback.events).subspan(playback.index_of(*last_start))) {
    if (event.kind != HG_LOAD || (event.address & HG_IN_PLUGIN) == 0 ||
        !playback.is_near_heap(event.value, 0))
      continue;
    const Event* write = history.origin(event.address, playback.index_of(event)).write;
    if (write == nullptr || write > last_start) continue;
    return Breach{
        .sentence = fmt::format(
            "The heap has been emptied, but {} still holds {} from the earlier one. Set it afresh here.",
            code.variable_at(event.address), playback.place(event.value)),
        .clues = {{last_start, 3, last_start->call, ""}},
        .words = {event.address}};
  }
  return std::nullopt;
}

std::optional<Breach> stray_load(const Playback& playback, size_t op) {
  for (const Event& event : playback.events_of(op)) {
    if (const auto place = event.kind == HG_LOAD ? outside_heap(playback, event) : std::nullopt)
      return about(event, fmt::format("It read {}.", *place));
  }
  return std::nullopt;
}

std::optional<Breach> blind_load(const History& history, std::span<const Event> events,
                                 const std::set<uint32_t>& innocent) {
  const Playback& playback = history.playback();
  for (const Event& event : events | std::views::take(kMostLoadsExamined)) {
    if (!is_blind(history, event) || innocent.contains(place_of(history, event))) continue;
    const bool is_payload = history.origin(event.address, playback.index_of(event)).is_payload;
    Breach breach =
        about(event, fmt::format("It read {}, {}.", playback.place(event.address),
                                 is_payload ? "which holds the program's data, not a tag or a link"
                                            : "which nothing had written"));
    breach.is_blind = true;
    return breach;
  }
  return std::nullopt;
}

void note_innocent_places(const History& history, size_t op, std::set<uint32_t>& places) {
  for (const Event& event : history.playback().events_of(op) | std::views::take(kMostLoadsExamined)) {
    if (is_blind(history, event)) places.insert(place_of(history, event));
    if (event.kind == HG_UNDEFINED) places.insert(event.code);
  }
}

std::optional<Breach> undefined_step(const Playback& playback, size_t op) {
  constexpr std::array kSentences{
      "A signed number overflowed here, which C leaves undefined.",
      "It shifted by a negative count, or by the type's width or more, which C leaves undefined.",
      "It used an index that is outside its array."};
  for (const Event& event : playback.events_of(op)) {
    if (event.kind != HG_UNDEFINED || event.value >= kSentences.size() || event.call == kNoCall) continue;
    Breach breach = about(event, kSentences.at(event.value));
    breach.words.clear();
    return breach;
  }
  return std::nullopt;
}

std::optional<Breach> untested_null(const Playback& playback) {
  const size_t op = playback.ops.size() - 1;
  const Event* crash = playback.crash();
  if (crash == nullptr || !playback.is_near_null(crash->address)) return std::nullopt;
  Breach breach = about(*crash, "");
  breach.has_wrong_address = false;
  breach.is_conclusive = true;
  if (op > 0) {
    const Op& request = playback.trace.ops[op - 1];
    if (request.makes_first_block() || request.is_bad_free() || playback.ops[op].operand != 0)
      return std::nullopt;
    breach.sentence = fmt::format("It used the pointer that it was given, which is NULL. {}",
                                  request.makes_block() ? "A realloc of NULL must do what malloc does."
                                                        : "A free of NULL must do nothing.");
    breach.entry = 2;
    return breach;
  }
  if (!has_prologue(playback, "too-much")) return std::nullopt;
  // Tags lie at even distances from a block, so an odd address comes from -1.
  const bool is_from_growth = crash->address % 2 != 0;
  breach.sentence =
      is_from_growth
          ? "It used the (void *)-1 that is returned when the heap cannot grow. Test for that first."
          : "It used the NULL that is returned for a request that cannot be met. Test for that first.";
  if (is_from_growth) breach.duties = {{Duty::growing, 2}};
  breach.has_wrong_address = !is_from_growth;
  // A helper may have returned the -1 that it was given.
  breach.is_conclusive = !is_from_growth;
  return breach;
}

std::optional<Breach> short_copy(const Playback& playback) {
  const size_t op = playback.ops.size() - 1;
  if (op == 0 || !playback.finding || playback.finding->verdict != Verdict::realloc_lost_data)
    return std::nullopt;
  const Played& played = playback.ops[op];
  const auto& before = playback.ops[op - 1].live;
  const auto old = std::ranges::find(before, played.operand, &Ledger::Block::address);
  if (old == before.end()) return std::nullopt;
  const uint64_t kept = std::min(old->size, played.result.size);
  const Event* copy = last_write(playback, op, played.result.address, played.result.size);
  if (copy == nullptr || copy->is_word() || copy->address != played.result.address || copy->size >= kept)
    return std::nullopt;
  Breach breach =
      about(*copy, fmt::format("It copied {}, where {} had to be kept.", counted(copy->size, "byte"), kept));
  breach.has_wrong_address = false;
  return breach;
}

Breach at_the_symptom(const History& history, const Finding& finding) {
  const Playback& playback = history.playback();
  Breach breach{.op = playback.ops.size() - 1, .entry = 0.4};
  const std::span<const Event> events = playback.events_of(breach.op);
  // A size that is not rounded shows only in the block after.
  if (finding.verdict == Verdict::misaligned && breach.op > 1)
    breach.duties = {{Duty::sizing, 0.7}, {Duty::growing, 0.2}};
  if (finding.verdict == Verdict::misaligned && breach.op == 1) breach.entry = 0.9;
  if (finding.verdict == Verdict::out_of_heap) breach.duties = {{Duty::growing, 0.5}, {Duty::sizing, 0.3}};
  if (finding.verdict == Verdict::overlap)
    breach.duties = {{Duty::splitting, 0.4}, {Duty::searching, 0.3}, {Duty::unlisting, 0.3}};
  if (finding.verdict == Verdict::calloc_not_zeroed || finding.verdict == Verdict::realloc_lost_data)
    breach.entry = 0.9;
  if (events.empty() || playback.ops[breach.op].returned) return breach;

  const Event& last = events.back();
  breach.entry = 0.15;
  if (finding.verdict == Verdict::timeout) {
    breach.clues.push_back({&last, 0.8, looping_call(playback, events),
                            "Your code was still going round a loop here when it was stopped."});
    return breach;
  }
  const bool did_exit = finding.verdict == Verdict::exited && last.call != kNoCall;
  breach.clues.push_back({&last, 0.8});
  if (did_exit && breach.op == 0 && has_prologue(playback, "too-much")) {
    breach.deed = &last;
    breach.is_conclusive = true;
    breach.sentence = "It ended the program when a request could not be met. Return NULL instead.";
  }
  if (playback.crash() == nullptr) return breach;
  breach.deed = &last;
  breach.has_wrong_address = true;
  breach.sentence =
      fmt::format("It {} through a {} pointer.", last.is_write() ? "wrote" : "read",
                  playback.is_near_null(last.address) && last.address % 2 == 0 ? "NULL" : "bad");
  return breach;
}

}  // namespace heapgrade
