#include "grader/core/judge/validity.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"
#include "grader/core/judge/replay.hpp"
#include "grader/core/run/emulation.hpp"
#include "grader/protocol/counters.h"

namespace heapgrade {
namespace {

// A trace is sent to the runner in at least this many windows (batches of requests), if it is long enough. A
// plugin can read its whole current window, so small windows stop it from looking far ahead in the trace.
constexpr size_t kFewestWindows = 32;
// A check of all live payloads is made after every batch of requests if it costs at most this much, in the
// units of Ledger::cost_of_check.
constexpr uint64_t kCheapCheck = uint64_t{64} << 10;
// To find which operation caused a fault, narrow_down replays the trace and checks the whole heap at this
// many points in the range of operations under suspicion.
constexpr size_t kPieces = 32;
// Block placements, from which advice on heap use is made, are recorded only for traces of at most this many
// operations.
constexpr size_t kMostPlacements = 500'000;

// Describes one pass (run) over a trace. It plays operations up to `end`, and from operation `fine_from` on,
// it checks the whole heap every `fine_stride` operations.
struct Schedule {
  size_t end = 0;
  bool ask_checker = false;
  size_t fine_from = SIZE_MAX;
  size_t fine_stride = 1;

  size_t next_fine_check(size_t position) const {
    return position < fine_from ? fine_from : position + fine_stride - (position - fine_from) % fine_stride;
  }
};

struct Pass {
  Outcome outcome;
  size_t sound_through = 0;  // the last operation after which the whole heap was found sound
  bool has_checker = false;
  bool may_have_missed = false;  // true if the run postponed checks that might find an earlier fault
};

// Plays a trace by `schedule`, and returns the first fault. The runner checks a payload when it is freed or
// resized, but cannot be trusted, so the judge also reads all payloads itself. It does so at the peak, to
// prove that the heap really held the bytes that utilisation counts; at the end; and in between as often as
// it can while the total cost stays linear.
std::optional<Finding> play(Replay& replay, const Trace& trace, const Schedule& schedule,
                            size_t& sound_through) {
  if (auto finding = replay.start()) return finding;
  if (auto finding = replay.check_heap(schedule.ask_checker)) return finding;
  const size_t window = std::clamp<size_t>(
      (schedule.ask_checker ? schedule.end : trace.ops.size()) / kFewestWindows, 1, HG_WINDOW);
  const Ledger& ledger = replay.ledger();
  uint64_t cost_at_last_check = 0;
  while (replay.position() < schedule.end) {
    const size_t from = replay.position();
    const size_t due = std::min(
        {schedule.end, schedule.next_fine_check(from), from < trace.peak_op ? trace.peak_op : SIZE_MAX});
    if (auto finding = replay.advance(std::min(window, due - from))) return finding;

    const uint64_t earned = (ledger.cost_so_far() - cost_at_last_check) / 2 + kCheapCheck;
    if (replay.position() != due && ledger.cost_of_check() > earned) continue;
    if (auto finding = replay.check_heap(schedule.ask_checker)) return finding;
    if (auto finding = replay.position() == due ? replay.check_far_surroundings() : std::nullopt)
      return finding;
    sound_through = replay.position();
    cost_at_last_check = ledger.cost_so_far();
  }
  return std::nullopt;
}

// Stores the run's work or processor time in `outcome`. The plugin could tamper with the work counters, which
// are in its process, so two checks apply. Work is raised to at least the cost of copying the blocks that
// moved, and the run is flagged if its processor time is several times what its work usually takes.
void measure_speed(const PluginUnderTest& under_test, const Replay& replay, Outcome& outcome) {
  const Ledger& ledger = replay.ledger();
  const auto cpu_ns = static_cast<uint64_t>(replay.runner().cpu_time().count());
  if (under_test.plugin.speed == SpeedMeasure::time)
    outcome.cpu_ms =
        static_cast<double>(cpu_ns / 1000) / 1000;  // NOLINT(bugprone-integer-division): whole microseconds
  if (under_test.plugin.speed != SpeedMeasure::work) return;
  const uint64_t work =
      std::max(replay.runner().work(), replay.position() + ledger.bytes_moved() / HG_BYTES_PER_WORK);
  outcome.work = work;
  outcome.work_in_loops = replay.runner().work_in_loops();
  const uint64_t explained_ns = 30'000'000 + 25 * work + 4 * ledger.cost_so_far() + ledger.bytes_kept() +
                                10 * replay.runner().resident_bytes();
  if (cpu_ns / static_cast<uint64_t>(slowdown(under_test.plugin.bits)) > explained_ns)
    outcome.flags.emplace_back("It took far more processor time than its counted work explains.");
}

// Returns whether a failed RunKind::quick run, which postpones some checks, must be repeated with all of
// them. Repeating a timeout is slow, so a timeout is accepted if the postponed checks find nothing now.
bool may_have_missed(const Replay& replay, const Finding& finding) {
  const Ledger& ledger = replay.ledger();
  return finding.verdict != Verdict::timeout || ledger.check_surroundings() ||
         (ledger.bytes_kept() > HG_LARGE_BLOCK && ledger.check_payloads());
}

Pass run_pass(const PluginUnderTest& under_test, const Trace& trace, const Schedule& schedule,
              RunKind kind = RunKind::plain) {
  Replay replay(under_test, trace, under_test.lab.settings_for(trace), kind);
  Pass pass;
  Outcome& outcome = pass.outcome;
  if (!trace.hidden && !under_test.lab.dump && under_test.lab.heap.payloads &&
      trace.ops.size() <= kMostPlacements) {
    outcome.placements.reserve(schedule.end);
    replay.note_placements_in(outcome.placements);
  }
  outcome.finding = play(replay, trace, schedule, pass.sound_through);
  outcome.output = outcome.finding ? replay.runner().last_output() : replay.runner().output();
  if (replay.ledger().is_scattered()) outcome.placements.clear();
  pass.has_checker = replay.runner().has_check();
  pass.may_have_missed =
      kind == RunKind::quick && outcome.finding && may_have_missed(replay, *outcome.finding);
  if (outcome.finding) return pass;
  const uint64_t heap = replay.ledger().heap_used();
  outcome.heap_bytes = heap;
  if (heap > 0) outcome.utilization = static_cast<double>(trace.peak_bytes) / static_cast<double>(heap);
  measure_speed(under_test, replay, outcome);
  return pass;
}

bool timed_out(const Pass& pass) {
  return pass.outcome.finding && pass.outcome.finding->verdict == Verdict::timeout;
}

// Plays a whole trace. Most traces have no fault, so it first tries a quick run, which finds the same damage
// but may find it later. That run reads memory far past the heap only when the heap grows over it, at the
// peak and at the end. It reads the middle of a large block when the block is freed or checked, but not on
// each resize. If it finds damage, a run with all checks gives the verdict.
Pass whole_pass(const PluginUnderTest& under_test, const Trace& trace) {
  const Schedule whole{trace.ops.size()};
  // A timed plugin skips the quick run, which takes a heap from the pool with its pages already touched. Its
  // time is comparable with the reference's only if both pay for their page faults.
  if (under_test.runner_pool != nullptr && under_test.plugin.speed != SpeedMeasure::time) {
    Pass quick = run_pass(under_test, trace, whole, RunKind::quick);
    if (!quick.may_have_missed) return quick;
  }
  return run_pass(under_test, trace, whole);
}

// Finds the operation that caused a fault, which may have been noticed much later. It replays the trace up to
// just before the finding, with more frequent heap checks, until the heap is known to have been sound one
// operation earlier.
Pass narrow_down(const PluginUnderTest& under_test, const Trace& trace, Pass pass, bool ask_checker) {
  while (pass.outcome.finding && pass.outcome.finding->op > pass.sound_through + 1 && !timed_out(pass)) {
    const size_t end = pass.outcome.finding->op - 1;
    Pass finer =
        run_pass(under_test, trace,
                 {end, ask_checker, pass.sound_through, (end - pass.sound_through + kPieces - 1) / kPieces});
    // Gives up if the replay finds no fault, times out, or fails where the heap was sound before. Otherwise a
    // plugin that behaves differently on each run could make this loop endless.
    if (!finer.outcome.finding || timed_out(finer) || finer.sound_through < pass.sound_through) break;
    pass = std::move(finer);
  }
  return pass;
}

std::string why_not_counted(const Finding& trap) {
  const std::string cause =
      trap.uncharged_call.empty()
          ? "runs instructions that could get past the meter, such as a system call or a jump into the "
            "middle of another"
          : "calls " + trap.uncharged_call + ", a library function that has no charge";
  return "Its work cannot be counted, because it " + cause +
         ". It earns no points for speed until that is taken out.";
}

// Plays the trace for its score, on the plugin's work-counting copy if it has one. That copy stops at
// anything that would escape the count, and cannot say where it crashed. So if the copy fails, the original
// plugin is run for the verdict.
Pass score(const PluginUnderTest& under_test, const Trace& trace) {
  if (!under_test.plugin.counted) return narrow_down(under_test, trace, whole_pass(under_test, trace), false);
  Pass counted = whole_pass({under_test.lab, *under_test.plugin.counted, under_test.stop,
                             under_test.brief_operation_time, std::nullopt, under_test.runner_pool},
                            trace);
  // Drops the backtrace, since code addresses in the work-counting copy mean nothing in the original plugin.
  std::optional<Finding>& trap = counted.outcome.finding;
  if (trap) trap->frames.clear();
  if (!trap || timed_out(counted)) return counted;
  Pass plain = narrow_down(under_test, trace, whole_pass(under_test, trace), false);
  if (!plain.outcome.finding) plain.outcome.flags.push_back(why_not_counted(*trap));
  return plain;
}

}  // namespace

Outcome judge_validity(const PluginUnderTest& under_test, const Trace& trace) {
  if (trace.peak_bytes > under_test.lab.heap.limit) {
    return {Finding{Verdict::skipped,
                    fmt::format("The trace needs {} at once, more than this lab's whole heap of {}, so no "
                                "allocator can serve it.",
                                byte_count(trace.peak_bytes), byte_count(under_test.lab.heap.limit)),
                    trace.peak_op}};
  }
  Pass scored = score(under_test, trace);
  const auto& failure = scored.outcome.finding;
  const bool is_apart = under_test.lab.format_rules.checker_is_apart;
  if (!scored.has_checker || under_test.lab.limits.checked_ops == 0 || (failure && failure->op == 0) ||
      (is_apart && (!failure || trace.hidden || timed_out(scored) || under_test.brief_operation_time ||
                    under_test.brief_operation_work)))
    return scored.outcome;

  // Replays the trace to call the plugin's own heap checker. In the scored run, the checker's work would
  // either count against the student, or be a place to hide work. Only the start of the trace is replayed,
  // since many checkers are quadratic.
  const size_t sound = failure ? failure->op - 1 : trace.ops.size();
  const Schedule asking{std::min(sound, under_test.lab.limits.checked_ops), true};
  const Pass checked = narrow_down(under_test, trace, run_pass(under_test, trace, asking), true);
  const auto& objection = checked.outcome.finding;
  if (objection && !is_apart) return checked.outcome;
  if (objection && objection->is_own_complaint)
    scored.outcome.notes.push_back(
        fmt::format("Your own heap checker objects sooner, after operation {}.", objection->op));
  return scored.outcome;
}

}  // namespace heapgrade
