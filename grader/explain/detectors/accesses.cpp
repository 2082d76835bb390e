#include "grader/explain/detectors/accesses.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "grader/base/text.hpp"

namespace heapgrade::explain {
namespace {

constexpr size_t kMostLoadsExamined = 4000;  // in one operation

std::optional<std::string> outside_heap(const AccessLog& access_log, const Event& event) {
  const LoggedOp& played = access_log.ops[event.op];
  if (event.call == kNoCall || (event.address & HG_IN_PLUGIN) != 0) return std::nullopt;
  if (access_log.heap - event.address - 1 < HG_MARGIN)
    return access_log.place(event.address) + ", before the start of the heap";
  const uint64_t end = access_log.heap + played.heap_size;
  if (!played.is_size_sure || played.heap_size == 0 || event.address + event.size <= end ||
      event.address >= end + HG_MARGIN)
    return std::nullopt;
  return fmt::format("{}, past the end of the {}-byte heap", access_log.place(std::max(event.address, end)),
                     played.heap_size);
}

bool has_prologue(const AccessLog& access_log, std::string_view prologue) {
  const auto before = access_log.trace.settings.find("before");
  return before != access_log.trace.settings.end() && before->second == prologue;
}

WrongStep about(const Event& event, std::string sentence) {
  return {.op = event.op,
          .sentence = std::move(sentence),
          .hints = {{&event}},
          .words = {event.address},
          .access = &event,
          .has_wrong_address = event.kind <= HG_FILL};
}

// Returns the first store in a realloc that overwrote data which had to be kept, or null. A tag may overwrite
// that data in the old block only after it has been copied.
const Event* early_overwrite(const AccessLog& access_log, size_t op) {
  const LoggedOp& played = access_log.ops[op];
  const auto& before = access_log.ops[op - 1].live;
  const auto old = std::ranges::find(before, played.operand, &Ledger::Block::address);
  if (old == before.end()) return nullptr;
  const uint64_t kept = std::min(old->size, played.result.size);
  bool is_copied = false;
  for (const Event& event : access_log.events_of(op)) {
    if (event.is_write() && event.is_word() && event.call != kNoCall &&
        event.touches(is_copied ? played.result.address : old->address, kept))
      return &event;
    is_copied = is_copied || (event.kind == HG_LOAD && event.address == old->address && event.size >= kept);
  }
  return nullptr;
}

bool is_blind(const MemoryHistory& history, const Event& event) {
  const AccessLog& access_log = history.access_log();
  if (event.kind != HG_LOAD || !event.is_word() || event.call == kNoCall ||
      event.address - access_log.heap >= access_log.ops[event.op].heap_size)
    return false;
  return history.origin(event.address, access_log.index_of(event)).write == nullptr;
}

// Returns a key that identifies a load by its instruction, its function's call site, and whether it read
// payload bytes. The call site is included because a helper may serve both correct and faulty callers.
uint32_t place_of(const MemoryHistory& history, const Event& event) {
  const AccessLog& access_log = history.access_log();
  const bool is_payload = history.origin(event.address, access_log.index_of(event)).is_payload;
  return (event.code * 31 + access_log.calls[event.call].site) * 2 + (is_payload ? 1 : 0);
}

// Returns the innermost call that lasts through the second half of `events`.
size_t looping_call(const AccessLog& access_log, std::span<const Event> events) {
  size_t call = events.back().call;
  while (call != kNoCall && call > events[events.size() / 2].call) call = access_log.calls[call].caller;
  return call;
}

}  // namespace

std::optional<WrongStep> stray_store(const AccessLog& access_log, size_t op, const Lab& lab) {
  for (const Event& event : access_log.events_of(op)) {
    if (!event.is_write() || event.call == kNoCall) continue;
    if (const auto place = outside_heap(access_log, event))
      return about(event, fmt::format("It wrote to {}.", *place));
    if (op == 0 || !lab.heap.payloads) continue;
    for (const Ledger::Block& block : access_log.ops[op - 1].live) {
      if (block.address == access_log.ops[op].operand || block.size == 0 ||
          !event.touches(block.address, block.size))
        continue;
      return about(event, fmt::format("It wrote to {}, inside block #{}, which is in use.",
                                      access_log.place(std::max(event.address, block.address)), block.id));
    }
  }
  const uint64_t in_hole =
      op + 1 == access_log.ops.size() && access_log.finding ? access_log.finding->in_hole : 0;
  if (const Event* event = in_hole != 0 ? last_write(access_log, op, in_hole, 1) : nullptr) {
    WrongStep wrong_step =
        about(*event, fmt::format("It wrote to {}, which is not mapped.", access_log.place(event->address)));
    wrong_step.has_wrong_address = false;
    return wrong_step;
  }
  const bool lost_data = op > 0 && op + 1 == access_log.ops.size() && access_log.finding &&
                         access_log.finding->verdict == Verdict::realloc_lost_data;
  const Event* event = lost_data ? early_overwrite(access_log, op) : nullptr;
  if (event == nullptr) return std::nullopt;
  // The store would have been correct after the copy, so the blame goes to realloc, which chose the order.
  WrongStep wrong_step =
      about(*event, fmt::format("It wrote to {}, which holds data that this realloc must keep.",
                                access_log.place(event->address)));
  wrong_step.entry = 1;
  wrong_step.has_wrong_address = false;
  return wrong_step;
}

std::optional<WrongStep> left_from_earlier_heap(const MemoryHistory& history, const CodeMap& code) {
  const AccessLog& access_log = history.access_log();
  if (!has_prologue(access_log, "another-trace")) return std::nullopt;
  const Event* last_start = nullptr;
  for (const Event& event : access_log.events_of(0)) {
    if (event.kind == HG_ENTER && event.call != 0 && event.code == access_log.calls.front().function)
      last_start = &event;
  }
  if (last_start == nullptr || access_log.calls[last_start->call].caller != kNoCall) return std::nullopt;
  for (const Event& event : std::span(access_log.events).subspan(access_log.index_of(*last_start))) {
    if (event.kind != HG_LOAD || (event.address & HG_IN_PLUGIN) == 0 ||
        !access_log.is_near_heap(event.value, 0))
      continue;
    const Event* write = history.origin(event.address, access_log.index_of(event)).write;
    if (write == nullptr || write > last_start) continue;
    return WrongStep{
        .sentence = fmt::format(
            "The heap has been emptied, but {} still holds {} from the earlier one. Set it afresh here.",
            code.variable_at(event.address), access_log.place(event.value)),
        .hints = {{last_start, 3, last_start->call, ""}},
        .words = {event.address}};
  }
  return std::nullopt;
}

std::optional<WrongStep> stray_load(const AccessLog& access_log, size_t op) {
  for (const Event& event : access_log.events_of(op)) {
    if (const auto place = event.kind == HG_LOAD ? outside_heap(access_log, event) : std::nullopt)
      return about(event, fmt::format("It read {}.", *place));
  }
  return std::nullopt;
}

std::optional<WrongStep> blind_load(const MemoryHistory& history, std::span<const Event> events,
                                    const std::set<uint32_t>& innocent) {
  const AccessLog& access_log = history.access_log();
  for (const Event& event : events | std::views::take(kMostLoadsExamined)) {
    if (!is_blind(history, event) || innocent.contains(place_of(history, event))) continue;
    const bool is_payload = history.origin(event.address, access_log.index_of(event)).is_payload;
    WrongStep wrong_step =
        about(event, fmt::format("It read {}, {}.", access_log.place(event.address),
                                 is_payload ? "which holds the program's data, not a tag or a link"
                                            : "which nothing had written"));
    wrong_step.is_blind = true;
    return wrong_step;
  }
  return std::nullopt;
}

void note_innocent_places(const MemoryHistory& history, size_t op, std::set<uint32_t>& places) {
  for (const Event& event : history.access_log().events_of(op) | std::views::take(kMostLoadsExamined)) {
    if (is_blind(history, event)) places.insert(place_of(history, event));
    if (event.kind == HG_UNDEFINED) places.insert(event.code);
  }
}

std::optional<WrongStep> undefined_step(const AccessLog& access_log, size_t op) {
  constexpr std::array kSentences{
      "A signed number overflowed here, which C leaves undefined.",
      "It shifted by a negative count, or by the type's width or more, which C leaves undefined.",
      "It used an index that is outside its array."};
  for (const Event& event : access_log.events_of(op)) {
    if (event.kind != HG_UNDEFINED || event.value >= kSentences.size() || event.call == kNoCall) continue;
    WrongStep wrong_step = about(event, kSentences.at(event.value));
    wrong_step.words.clear();
    return wrong_step;
  }
  return std::nullopt;
}

std::optional<WrongStep> untested_null(const AccessLog& access_log) {
  const size_t op = access_log.ops.size() - 1;
  const Event* crash = access_log.crash();
  if (crash == nullptr || !access_log.is_near_null(crash->address)) return std::nullopt;
  WrongStep wrong_step = about(*crash, "");
  wrong_step.has_wrong_address = false;
  wrong_step.is_conclusive = true;
  if (op > 0) {
    const Op& request = access_log.trace.ops[op - 1];
    if (request.makes_first_block() || request.is_bad_free() || access_log.ops[op].operand != 0)
      return std::nullopt;
    wrong_step.sentence = fmt::format("It used the pointer that it was given, which is NULL. {}",
                                      request.makes_block() ? "A realloc of NULL must do what malloc does."
                                                            : "A free of NULL must do nothing.");
    wrong_step.entry = 2;
    return wrong_step;
  }
  if (!has_prologue(access_log, "too-much")) return std::nullopt;
  // Takes a crash at an odd address near NULL to come from the (void *)-1 of a failed heap growth. Headers
  // and footers lie at even distances from a block, so NULL itself would give an even address.
  const bool is_from_growth = crash->address % 2 != 0;
  wrong_step.sentence =
      is_from_growth
          ? "It used the (void *)-1 that is returned when the heap cannot grow. Test for that first."
          : "It used the NULL that is returned for a request that cannot be met. Test for that first.";
  if (is_from_growth) wrong_step.roles = {{FunctionRole::growing, 2}};
  wrong_step.has_wrong_address = !is_from_growth;
  // A conclusive step limits the suspects to the functions on the stack. That would be wrong after a failed
  // growth, because the function that should have tested for -1 may already have returned.
  wrong_step.is_conclusive = !is_from_growth;
  return wrong_step;
}

std::optional<WrongStep> short_copy(const AccessLog& access_log) {
  const size_t op = access_log.ops.size() - 1;
  if (op == 0 || !access_log.finding || access_log.finding->verdict != Verdict::realloc_lost_data)
    return std::nullopt;
  const LoggedOp& played = access_log.ops[op];
  const auto& before = access_log.ops[op - 1].live;
  const auto old = std::ranges::find(before, played.operand, &Ledger::Block::address);
  if (old == before.end()) return std::nullopt;
  const uint64_t kept = std::min(old->size, played.result.size);
  const Event* copy = last_write(access_log, op, played.result.address, played.result.size);
  if (copy == nullptr || copy->is_word() || copy->address != played.result.address || copy->size >= kept)
    return std::nullopt;
  WrongStep wrong_step =
      about(*copy, fmt::format("It copied {}, where {} had to be kept.", counted(copy->size, "byte"), kept));
  wrong_step.has_wrong_address = false;
  return wrong_step;
}

WrongStep at_the_symptom(const MemoryHistory& history, const Finding& finding) {
  const AccessLog& access_log = history.access_log();
  WrongStep wrong_step{.op = access_log.ops.size() - 1, .entry = 0.4};
  const std::span<const Event> events = access_log.events_of(wrong_step.op);
  // For a misaligned block after the first, suspects the code that works out sizes. A size that was not
  // rounded up shows only when the following block is misaligned.
  if (finding.verdict == Verdict::misaligned && wrong_step.op > 1)
    wrong_step.roles = {{FunctionRole::sizing, 0.7}, {FunctionRole::growing, 0.2}};
  if (finding.verdict == Verdict::misaligned && wrong_step.op == 1) wrong_step.entry = 0.9;
  if (finding.verdict == Verdict::out_of_heap)
    wrong_step.roles = {{FunctionRole::growing, 0.5}, {FunctionRole::sizing, 0.3}};
  if (finding.verdict == Verdict::overlap)
    wrong_step.roles = {
        {FunctionRole::splitting, 0.4}, {FunctionRole::searching, 0.3}, {FunctionRole::unlisting, 0.3}};
  if (finding.verdict == Verdict::calloc_not_zeroed || finding.verdict == Verdict::realloc_lost_data)
    wrong_step.entry = 0.9;
  if (events.empty() || access_log.ops[wrong_step.op].returned) return wrong_step;

  const Event& last = events.back();
  wrong_step.entry = 0.15;
  if (finding.verdict == Verdict::timeout) {
    wrong_step.hints.push_back({&last, 0.8, looping_call(access_log, events),
                                "Your code was still going round a loop here when it was stopped."});
    return wrong_step;
  }
  const bool did_exit = finding.verdict == Verdict::exited && last.call != kNoCall;
  wrong_step.hints.push_back({&last, 0.8});
  if (did_exit && wrong_step.op == 0 && has_prologue(access_log, "too-much")) {
    wrong_step.access = &last;
    wrong_step.is_conclusive = true;
    wrong_step.sentence = "It ended the program when a request could not be met. Return NULL instead.";
  }
  if (access_log.crash() == nullptr) return wrong_step;
  wrong_step.access = &last;
  wrong_step.has_wrong_address = true;
  wrong_step.sentence =
      fmt::format("It {} through a {} pointer.", last.is_write() ? "wrote" : "read",
                  access_log.is_near_null(last.address) && last.address % 2 == 0 ? "NULL" : "bad");
  return wrong_step;
}

}  // namespace heapgrade::explain
