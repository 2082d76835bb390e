#include "grader/judge/validity.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/judge/replay.hpp"

namespace heapgrade {
namespace {

// A plugin can read the window that it is in, so no window is more than a small part of its trace.
constexpr size_t kFewestWindows = 32;
// A check this cheap is made after every window.
constexpr uint64_t kCheapCheck = uint64_t{64} << 10;
// How many pieces each finer pass cuts a suspect stretch into.
constexpr size_t kPieces = 32;

// Operations up to `end` are played. From `fine_from` on, the whole heap is checked every `fine_stride`.
struct Schedule {
  size_t end = 0;
  size_t fine_from = SIZE_MAX;
  size_t fine_stride = 1;

  size_t next_fine_check(size_t position) const {
    return position < fine_from ? fine_from : position + fine_stride - (position - fine_from) % fine_stride;
  }
};

struct Pass {
  Outcome outcome;
  size_t sound_through = 0;  // the last operation after which the whole heap was found sound
};

// The runner checks a payload when it is freed or resized, but the runner is not to be trusted. So the judge
// reads all payloads too: at the peak, which proves that the heap really held what utilisation credits it
// with, at the end, and between them as often as keeps the total cost linear.
std::optional<Finding> play(Replay& replay, const Trace& trace, const Schedule& schedule,
                            size_t& sound_through) {
  if (auto finding = replay.start()) return finding;
  if (auto finding = replay.check_heap()) return finding;
  const size_t window = std::clamp<size_t>(trace.ops.size() / kFewestWindows, 1, HG_WINDOW);
  const Ledger& ledger = replay.ledger();
  uint64_t cost_at_last_check = 0;
  while (replay.position() < schedule.end) {
    const size_t from = replay.position();
    const size_t due = std::min(
        {schedule.end, schedule.next_fine_check(from), from < trace.peak_op ? trace.peak_op : SIZE_MAX});
    if (auto finding = replay.advance(std::min(window, due - from))) return finding;

    const uint64_t earned = (ledger.cost_so_far() - cost_at_last_check) / 2 + kCheapCheck;
    if (replay.position() != due && ledger.cost_of_check() > earned) continue;
    if (auto finding = replay.check_heap()) return finding;
    sound_through = replay.position();
    cost_at_last_check = ledger.cost_so_far();
  }
  return std::nullopt;
}

Pass run_pass(const Subject& subject, const Trace& trace, const Schedule& schedule) {
  Replay replay(subject, trace, subject.lab.settings_for(trace), false);
  Pass pass;
  pass.outcome.finding = play(replay, trace, schedule, pass.sound_through);
  pass.outcome.heap_bytes = replay.ledger().heap_size();
  pass.outcome.output = replay.runner().output();
  return pass;
}

// A fault may be noticed long after the operation that caused it. Replay up to just before it, checking the
// unproven stretch more finely, until the heap is known to have been sound one operation earlier.
Pass narrow_down(const Subject& subject, const Trace& trace, Pass pass) {
  const auto is_timeout = [](const Pass& p) {
    return p.outcome.finding && p.outcome.finding->verdict == Verdict::timeout;
  };
  while (pass.outcome.finding && pass.outcome.finding->op > pass.sound_through + 1 && !is_timeout(pass)) {
    const size_t end = pass.outcome.finding->op - 1;
    Pass finer = run_pass(subject, trace,
                          {end, pass.sound_through, (end - pass.sound_through + kPieces - 1) / kPieces});
    // A plugin that behaves differently each time could otherwise keep this going.
    if (!finer.outcome.finding || is_timeout(finer) || finer.sound_through < pass.sound_through) break;
    pass = std::move(finer);
  }
  return pass;
}

}  // namespace

Outcome judge_validity(const Subject& subject, const Trace& trace) {
  if (trace.peak_bytes > subject.lab.heap.limit) {
    return {Finding{Verdict::skipped,
                    fmt::format("The trace needs {} at once, more than this lab's whole heap of {}, so no "
                                "allocator can serve it.",
                                byte_count(trace.peak_bytes), byte_count(subject.lab.heap.limit)),
                    trace.peak_op}};
  }
  Outcome outcome = narrow_down(subject, trace, run_pass(subject, trace, {trace.ops.size()})).outcome;
  if (outcome.finding) {
    outcome.heap_bytes.reset();
  } else if (const uint64_t heap = outcome.heap_bytes.value_or(0); heap > 0) {
    outcome.utilization = static_cast<double>(trace.peak_bytes) / static_cast<double>(heap);
  }
  return outcome;
}

}  // namespace heapgrade
