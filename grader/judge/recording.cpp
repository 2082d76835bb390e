#include "grader/judge/recording.hpp"

#include "grader/judge/replay.hpp"

namespace heapgrade {
namespace {

// Bounds a recording's memory, at about 100 MiB.
constexpr size_t kMaxEntries = 2'000'000;

std::optional<int64_t> address_in_units(uint64_t address, const Lab& lab) {
  if (address == 0) return std::nullopt;
  const uint64_t offset = address - lab.heap.address;
  const int64_t bytes =
      lab.build.bits == 32 ? static_cast<int32_t>(offset) : static_cast<int64_t>(offset) << 4 >> 4;
  return bytes / lab.dump.value_or(DumpRules{}).unit_bytes;
}

// Adds the step for operation `op`, which has just been played with the result `finding`.
std::optional<Finding> add_step(Replay& replay, size_t op, std::optional<Finding> finding, const Lab& lab,
                                Recording& recording) {
  const bool played = replay.position() == op && !(finding && finding->verdict == Verdict::init_failed);
  if (!played || !replay.runner().is_alive()) return finding;
  if (auto failure = replay.ask(HG_DUMP)) return finding ? finding : failure;
  recording.steps.push_back(
      {address_in_units(replay.last_address(), lab), read_dump(replay.runner().records())});
  if (finding) return finding;
  // The next search of that list might never end.
  if (recording.steps.back().dump.has_cycle())
    return Finding{Verdict::heap_inconsistent, "A free list goes round in a cycle.", op};
  return replay.check_heap();
}

}  // namespace

Recording record(const Subject& subject, const Trace& trace, const Settings& settings, size_t op_count) {
  Replay replay(subject, trace, settings, true);
  Recording recording;
  recording.finding = add_step(replay, 0, replay.start(), subject.lab, recording);
  size_t entries = 0;
  for (size_t op = 1; op <= op_count && !recording.finding; ++op) {
    recording.finding = add_step(replay, op, replay.advance(1), subject.lab, recording);
    entries += recording.steps.back().dump.entry_count();
    if (!recording.finding && entries > kMaxEntries) {
      recording.finding = {Verdict::skipped,
                           "the dumps up to here hold two million blocks in all, which is the limit", op};
    }
  }
  recording.output = replay.runner().output();
  return recording;
}

}  // namespace heapgrade
