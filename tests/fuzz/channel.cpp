// What the judge does with all that a runner can write: replies, reasons for stopping, and dump records.
#include <algorithm>
#include <array>
#include <cstring>

#include "grader/core/judge/bin_rules.hpp"
#include "grader/core/judge/halt_finding.hpp"
#include "grader/core/judge/ledger.hpp"
#include "grader/core/lab/open.hpp"
#include "grader/core/lab/variants.hpp"
#include "grader/explain/mistakes/diagnose.hpp"
#include "tests/fuzz/targets.hpp"

namespace heapgrade::fuzz {
namespace {

// Spends the input on choices. Once it is spent, every choice is 0.
class Choices {
 public:
  explicit Choices(std::string_view input) : rest_(input) {}

  bool any_left() const { return !rest_.empty(); }

  template <class Plain>
  Plain raw() {
    Plain value{};
    rest_.remove_prefix(rest_.copy(reinterpret_cast<char*>(&value), sizeof value));
    return value;
  }

  size_t below(size_t limit) { return raw<uint8_t>() % limit; }

  // Mostly the small multiples that heaps are made of.
  int64_t number() {
    const int64_t byte = raw<uint8_t>();
    return byte < 64    ? byte
           : byte < 240 ? (byte - 64) * 8
           : byte < 250 ? HEAPGRADE_LINK_NONE + byte % 2
                        : raw<int64_t>();
  }

 private:
  std::string_view rest_;
};

const Lab& lab_for(Choices& choices) {
  static const std::array labs{open_lab("boundary-tags", {"dump.exact=true"}),
                               open_lab("explicit-list"),
                               open_lab("block-info"),
                               open_lab("segregated-lists"),
                               open_lab("binned-heap"),
                               open_lab("malloc-32")};
  return labs.at(choices.below(labs.size()));
}

void check(const std::optional<Finding>& finding) {
  if (!finding) return;
  expect(finding->verdict != Verdict::pass && !finding->message.empty());
  expect_printable(finding->message);
  for (const DiffRow& row : finding->diff) expect_printable(row.expected + row.actual);
}

Op read_op(Choices& choices) {
  const auto kind =
      std::array{OpKind::allocate, OpKind::calloc, OpKind::reallocate, OpKind::free}.at(choices.below(4));
  return {static_cast<uint64_t>(choices.number()) & kMaxOpSize, kind,
          static_cast<uint32_t>(choices.below(8))};
}

void stops(const Lab& lab, Choices& choices) {
  const Halt halt{static_cast<Halt::Cause>(choices.below(8)), choices.raw<hg_stop>(),
                  choices.raw<ExitStatus>()};
  check(halt_finding(halt, {lab, Plugin{}}));
}

void replies(const Lab& lab, Choices& choices) {
  HeapRules rules = lab.heap;
  rules.limit = 1 << 16;
  static const HeapMemory memory(HG_MARGIN + rules.limit + HG_MARGIN);
  Trace trace;
  for (size_t count = choices.below(32); count > 0; --count) trace.ops.push_back(read_op(choices));
  link_blocks(trace);
  Ledger ledger(rules, memory, trace.slot_count);
  const auto address = [&] {
    return choices.below(16) == 0 ? 0 : rules.address + static_cast<uint64_t>(choices.number());
  };
  for (const Op& op : trace.ops) {
    const auto finding =
        ledger.enter(op, {address(), static_cast<uint64_t>(choices.number())}, lab.dump.has_value());
    check(finding);
    if (finding) break;
    expect(!rules.payloads || ledger.heap_used() <= rules.limit);
  }
  check(ledger.check_payloads());
  check(ledger.damaged(address()));
}

// Any calls of map and unmap, around blocks anywhere.
void mappings(Choices& choices) {
  const HeapRules rules{.source = HeapSource::system, .address = 1 << 20, .limit = 1 << 17};
  static const HeapMemory memory(HG_MARGIN + rules.limit + HG_MARGIN);
  Trace trace;
  for (size_t count = choices.below(16); count > 0; --count) trace.ops.push_back(read_op(choices));
  link_blocks(trace);
  Ledger ledger(rules, memory, trace.slot_count);
  const auto place = [&] {
    return static_cast<uint32_t>(choices.number()) * 128 + choices.raw<uint8_t>() / 248 * 8U;
  };
  for (const Op& op : trace.ops) {
    std::vector<hg_change> changes(choices.below(4));
    for (hg_change& change : changes)
      change = {0, static_cast<uint16_t>(choices.below(2)), place(), place(), place()};
    const hg_reply reply{rules.address + place(), place()};
    const auto finding = ledger.enter(op, reply, false, changes);
    check(finding);
    if (finding) break;
    uint64_t live = 0;
    for (uint32_t slot = 0; slot < trace.slot_count; ++slot) live += ledger.block(slot).size;
    expect(live <= ledger.heap_used() && ledger.heap_used() <= rules.limit);
  }
  check(ledger.check_payloads());
}

hg_record read_record(Choices& choices) {
  static constexpr std::array kNames{"free list", "16-byte bin", "32-byte bin", "large list",
                                     "available", "AVAILABLE",   "error 1"};
  if (choices.below(16) == 15) return choices.raw<hg_record>();
  hg_record record{.kind = static_cast<uint32_t>(choices.below(6)), .flags = choices.raw<uint8_t>()};
  for (int64_t& number : record.numbers) number = choices.number();
  if (record.kind == HG_LIST || record.kind == HG_COUNTER)
    std::strncpy(record.counter.name, kNames.at(record.flags % kNames.size()),
                 sizeof record.counter.name - 1);
  return record;
}

// Each dump is an edit of the last, since the diagnosis looks hardest at heaps that nearly agree.
Step next_step(std::vector<hg_record>& records, Choices& choices) {
  for (size_t edits = choices.below(24); edits > 0 && choices.any_left(); --edits) {
    const auto at = records.end() - static_cast<ptrdiff_t>(choices.below(records.size() + 1));
    const size_t how = at == records.end() ? 0 : choices.below(4);
    if (how == 0) records.insert(at, read_record(choices));
    if (how == 1) records.erase(at);
    if (how == 2) at->numbers[choices.below(3)] = choices.number();
    if (how == 3) at->flags = choices.raw<uint8_t>();
  }
  const auto place = [&] {
    return choices.below(4) == 0 ? std::nullopt : std::optional(choices.number() >> 4 << 4 >> 4);
  };
  return {place(), read_dump(records), place()};
}

void dumps(const Lab& lab, Choices& choices) {
  if (!lab.dump) return;
  Trace trace;
  Recording recording;
  std::vector<hg_record> records;
  for (size_t count = 0; count < 3 || (count < 8 && choices.any_left()); ++count) {
    trace.ops.push_back(read_op(choices));
    recording.steps.push_back(next_step(records, choices));
    recording.steps.back().dump.flaw();
  }
  if (lab.dump->by_rules) {
    static const std::vector<Settings> ways = permitted_variants(lab);
    check(check_bin_rules(trace, recording, ways[choices.below(ways.size())]).finding);
    return;
  }
  const Comparison comparison{*lab.dump, recording.steps[0], recording.steps[1], recording.steps[2]};
  if (comparison.agrees()) return;
  Finding finding = comparison.finding();
  explain::diagnose(finding, comparison.rules, choices.below(8) == 7 ? nullptr : trace.ops.data());
  check(finding);
}

}  // namespace

void channel(std::string_view input) {
  Choices choices(input);
  const Lab& lab = lab_for(choices);
  std::array{stops, replies, dumps, dumps}.at(choices.below(4))(lab, choices);
}

void holes(std::string_view input) {
  Choices choices(input);
  mappings(choices);
}

}  // namespace heapgrade::fuzz
