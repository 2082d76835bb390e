#include "grader/core/judge/checker.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <span>

#include "grader/core/judge/replay.hpp"

namespace heapgrade {
namespace {

constexpr size_t kOpsBetweenChecks = 4;
constexpr uint64_t kLongestTags = 64;
constexpr uint64_t kShortestComplaint = 4;
// These limits on work and time replace the lab's longer ones while the student's heap checker runs on a heap
// that we have damaged, because a checker often loops for ever on such a heap.
constexpr uint64_t kPatientWork = 30'000'000;
constexpr std::chrono::milliseconds kPatientTime{100};

using Bytes = std::span<unsigned char>;

// Guesses which of the bytes before a payload (`tags`) starts the block's header, and returns it. The guess
// is the lowest byte of the last non-zero word.
unsigned char& start_of_header(Bytes tags) {
  constexpr size_t kWord = 4;
  size_t end = tags.size();
  const auto is_zero = [](unsigned char byte) { return byte == 0; };
  while (end >= 2 * kWord && std::ranges::all_of(tags.subspan(end - kWord, kWord), is_zero)) end -= kWord;
  return tags[end - std::min(end, kWord)];
}

// These functions damage a header without knowing its layout. The damage is mild, since random bytes would
// crash most checkers before they could report anything.
constexpr auto kDamages = std::to_array<void (*)(Bytes)>({
    [](Bytes tags) { start_of_header(tags) ^= 1; },
    [](Bytes tags) { std::ranges::fill(tags, 0); },
    [](Bytes tags) { start_of_header(tags) ^= 16; },
});

// Returns the bytes between two payloads near the middle of the heap, preferring a pair so close together
// that the blocks must be neighbours.
Bytes find_tags(const Replay& replay, const Lab& lab, uint32_t slot_count) {
  std::vector<Ledger::Block> live;
  for (uint32_t slot = 0; slot < slot_count; ++slot) {
    if (replay.ledger().block(slot).size > 0) live.push_back(replay.ledger().block(slot));
  }
  std::ranges::sort(live, {}, &Ledger::Block::address);
  std::vector<Bytes> gaps;
  for (size_t i = 1; i < live.size(); ++i) {
    const uint64_t start = live[i - 1].address + live[i - 1].size;
    if (start < live[i].address)
      gaps.emplace_back(replay.runner().memory().data() + HG_MARGIN + (start - lab.heap.address),
                        live[i].address - start);
  }
  if (gaps.empty()) return {};
  std::ranges::rotate(gaps, gaps.begin() + std::ssize(gaps) / 2);
  const auto close = std::ranges::find_if(gaps, [](Bytes gap) { return gap.size() <= kLongestTags; });
  return close == gaps.end() ? gaps.front() : *close;
}

class Trial {
 public:
  Trial(const PluginUnderTest& under_test, const Trace& trace)
      : under_test_(under_test),
        trace_(trace),
        replay_(under_test, trace, under_test.lab.settings_for(trace), RunKind::plain) {}

  // Plays up to `last_op`, calling the checker every few operations, but not after the last one.
  std::optional<Finding> play_to(size_t last_op) {
    auto finding = replay_.start();
    while (!finding && has_checker() && replay_.position() < last_op) {
      finding = ask();
      if (!finding) finding = replay_.advance(std::min(kOpsBetweenChecks, last_op - replay_.position()));
    }
    return finding;
  }

  std::optional<Finding> ask() {
    const uint64_t printed_before = replay_.runner().bytes_printed();
    auto finding = replay_.ask(HG_CHECK);
    printed_[replay_.position()] = replay_.runner().bytes_printed() - printed_before;
    return finding;
  }

  bool has_checker() const { return replay_.runner().has_check(); }
  uint64_t printed_after(size_t op) const { return printed_.contains(op) ? printed_.at(op) : 0; }
  Bytes tags() const { return find_tags(replay_, under_test_.lab, trace_.slot_count); }

 private:
  const PluginUnderTest& under_test_;
  const Trace& trace_;
  Replay replay_;
  std::map<size_t, uint64_t> printed_;  // the bytes that the checker printed after each operation
};

// Plays the trace up to `op`, damages a block's header, and returns whether the student's heap checker
// complains. It gets the same calls as in the trial on an undamaged heap, so only the heap can reveal the
// damage. Printing counts as a complaint only beyond `printed_when_sound` bytes, since some checkers always
// draw the heap.
bool notices(void (*damage)(Bytes), PluginUnderTest under_test, const Trace& trace, size_t op,
             uint64_t printed_when_sound) {
  under_test.brief_operation_work = kPatientWork;
  if (!under_test.plugin.has_meter) under_test.brief_operation_time = kPatientTime;
  Trial trial(under_test, trace);
  if (trial.play_to(op)) return false;
  const Bytes tags = trial.tags();
  if (tags.empty()) return false;
  damage(tags);
  const auto finding = trial.ask();
  return (finding && finding->is_own_complaint) ||
         trial.printed_after(op) >= printed_when_sound + kShortestComplaint;
}

}  // namespace

CheckerResult judge_checker(const PluginUnderTest& submission, const Trace& trace) {
  // Prefers the plugin's work-counting copy, because a limit on work does not depend on the clock. The
  // original is used if it names a library function at which that copy would stop, since the checker might
  // call it.
  const Plugin& plugin = submission.plugin;
  const PluginUnderTest under_test{
      submission.lab, plugin.counted && !plugin.names_uncharged ? *plugin.counted : plugin, submission.stop};
  const size_t last_op = std::min(trace.ops.size(), under_test.lab.limits.checked_ops);
  Trial sound(under_test, trace);
  if (const auto finding = sound.play_to(last_op)) {
    return {{},
            fmt::format(
                "Your heap checker earns nothing, since it objected {}, when every block was sound. {}",
                finding->op == 0 ? "after initialisation" : fmt::format("after operation {}", finding->op),
                finding->message)};
  }
  if (!sound.has_checker()) return {{}, "There is no heap checker to try."};
  const size_t middle = last_op / 2 / kOpsBetweenChecks * kOpsBetweenChecks;
  const auto is_noticed = [&](auto damage) {
    return notices(damage, under_test, trace, middle, sound.printed_after(middle));
  };
  if (std::ranges::any_of(kDamages, is_noticed))
    return {{Feature::checker_is_quiet, Feature::checker_complains}};
  if (sound.printed_after(middle) > 0)
    return {{},
            "Your heap checker earns nothing, since it prints on a sound heap, and says no more on a damaged "
            "one."};
  return {{Feature::checker_is_quiet},
          "Your heap checker did not complain when a block's header was damaged: its lowest bit flipped, its "
          "size changed, or the whole of it zeroed. It should report the fault without crashing or "
          "looping."};
}

}  // namespace heapgrade
