#include "grader/core/judge/recording.hpp"

#include <algorithm>

namespace heapgrade {
namespace {

// A recording may hold this many dump entries in all, which bounds its memory at about 100 MiB.
constexpr size_t kMaxEntries = 2'000'000;

std::vector<int64_t> offsets_of(const Dump::List& list) {
  std::vector<int64_t> offsets;
  offsets.reserve(list.nodes.size());
  for (const Dump::Node& node : list.nodes) offsets.push_back(node.offset);
  return offsets;
}

class Recorder {
 public:
  Recorder(const PluginUnderTest& under_test, const Trace& trace, const Settings& settings,
           const Guide* guide)
      : lab_(under_test.lab),
        trace_(trace),
        guide_(guide),
        replay_(under_test, trace, settings, RunKind::dumping) {}

  std::optional<SetUp> play_set_up() && {
    HeapImage heap;
    bool going = add_step(0, replay_.start()) && replay_.runner().has_resume();
    for (size_t op = 1; going && op <= trace_.setup_ops; ++op) {
      going = add_step(op, replay_.advance(1));
      heap.addresses.push_back(replay_.last_address());
    }
    if (!going) return std::nullopt;
    heap.bytes.assign(reinterpret_cast<const char*>(replay_.runner().memory().data()) + HG_MARGIN,
                      replay_.ledger().heap_used());
    const std::vector<Dump::List>& lists = recording_.steps.back().dump.lists;
    if (!lists.empty() && !lists.front().nodes.empty()) heap.first_free = lists.front().nodes.front().offset;
    return SetUp{std::move(recording_.steps), std::move(heap)};
  }

  Recording run(const SetUp* set_up) && {
    bool going = set_up == nullptr ? add_step(0, replay_.start()) : resume(*set_up);
    for (size_t op = replay_.position() + 1; going && op <= trace_.ops.size(); ++op)
      going = add_step(op, replay_.advance(1));
    if (going) recording_.finding = replay_.ask(HG_COUNTERS);
    if (going && !recording_.finding) recording_.totals = read_dump(replay_.runner().records()).counters;
    recording_.can_resume = replay_.runner().has_resume();
    recording_.output = replay_.runner().output();
    recording_.last_output = replay_.runner().last_output();
    return std::move(recording_);
  }

 private:
  bool resume(const SetUp& set_up) {
    recording_.steps = set_up.steps;
    recording_.finding = replay_.start();
    if (!recording_.finding) recording_.finding = replay_.resume(set_up.heap);
    return !recording_.finding;
  }

  // Records the heap's dump after operation `op`, whose failure, if any, is `finding`. Returns whether to go
  // on.
  bool add_step(size_t op, std::optional<Finding> finding) {
    const bool played = replay_.position() == op && replay_.runner().is_alive() &&
                        !(finding && finding->verdict == Verdict::init_failed);
    Step step{.address = in_units(replay_.last_address()), .operand = in_units(replay_.last_operand())};
    auto no_dump = played ? take_dump(op, step.dump) : std::nullopt;
    if (played && !no_dump) {
      entries_ += step.dump.entry_count();
      recording_.steps.push_back(std::move(step));
      if (!finding) finding = check(op, recording_.steps.back().dump);
    }
    recording_.finding = finding ? std::move(finding) : std::move(no_dump);
    return !recording_.finding && (guide_ == nullptr || guide_->follow(op, recording_.steps.back()));
  }

  std::optional<Finding> take_dump(size_t op, Dump& dump) {
    if (auto failure = replay_.ask(HG_DUMP)) return failure;
    dump = read_dump(replay_.runner().records());
    if (guide_ == nullptr || !guide_->copy_list_order || op >= guide_->recording.steps.size())
      return std::nullopt;

    const auto& models = guide_->recording.steps[op].dump.lists;
    for (size_t i = 0; i < std::min(models.size(), dump.lists.size()); ++i) {
      const std::vector<int64_t> wanted = offsets_of(models[i]);
      const std::vector<int64_t> present = offsets_of(dump.lists[i]);
      if (wanted == present || !std::ranges::is_permutation(wanted, present)) continue;
      if (auto failure = replay_.arrange(i, wanted)) return failure;
      if (auto failure = replay_.ask(HG_DUMP)) return failure;
      dump = read_dump(replay_.runner().records());
    }
    return std::nullopt;
  }

  std::optional<Finding> check(size_t op, const Dump& dump) {
    // A cycle ends the trace, because the next search of that list might never finish.
    if (dump.has_cycle())
      return Finding{
          Verdict::heap_inconsistent, "A free list goes round in a cycle.", op, {}, {}, Diagnosis::cycle};
    if (entries_ > kMaxEntries)
      return Finding{Verdict::skipped,
                     "the dumps up to here hold two million blocks in all, which is the limit", op};
    return replay_.check_heap(true);
  }

  std::optional<int64_t> in_units(uint64_t address) const {
    if (address == 0) return std::nullopt;
    const uint64_t offset = address - lab_.heap.address;
    const int64_t bytes =
        lab_.build.bits == 32 ? static_cast<int32_t>(offset) : static_cast<int64_t>(offset << 4) >> 4;
    return bytes / (lab_.dump ? lab_.dump->unit_bytes : 1);
  }

  const Lab& lab_;
  const Trace& trace_;
  const Guide* guide_;
  Replay replay_;
  Recording recording_;
  size_t entries_ = 0;
};

}  // namespace

bool Recording::served_all(const Trace& trace) const {
  for (size_t op = 1; op < steps.size(); ++op) {
    if (trace.ops[op - 1].makes_block() && !steps[op].address) return false;
  }
  return !finding;
}

std::optional<SetUp> play_set_up(const PluginUnderTest& reference, const Trace& trace,
                                 const Settings& settings) {
  return Recorder(reference, trace, settings, nullptr).play_set_up();
}

Recording record(const PluginUnderTest& under_test, const Trace& trace, const Settings& settings,
                 const Guide* guide, const SetUp* set_up) {
  return Recorder(under_test, trace, settings, guide).run(set_up);
}

Trace with_frees_by_id(Trace trace, const Recording& recording) {
  std::map<std::optional<int64_t>, uint32_t> id_at;
  trace.ops.resize(std::max<size_t>(recording.steps.size(), 1) - 1);
  for (size_t i = 0; i < trace.ops.size(); ++i) {
    Op& op = trace.ops[i];
    if (op.makes_block()) id_at[recording.steps[i + 1].address] = op.id;
    if (op.kind == OpKind::free_at) op = {0, OpKind::free, id_at[recording.steps[i + 1].operand]};
  }
  link_blocks(trace);
  return trace;
}

Trace with_frees_by_address(Trace trace, const Recording& recording) {
  for (size_t i = 0; i + 1 < recording.steps.size(); ++i) {
    const auto& address = recording.steps[i + 1].operand;
    if (trace.ops[i].kind == OpKind::free && address)
      trace.ops[i] = {static_cast<uint64_t>(*address) & kMaxOpSize, OpKind::free_at, 0};
  }
  link_blocks(trace);
  return trace;
}

}  // namespace heapgrade
