#include "grader/explain/detectors/fault_search.hpp"

#include <algorithm>

#include "grader/base/parallel.hpp"
#include "grader/explain/access_log/plugin_calls.hpp"
#include "grader/explain/detectors/accesses.hpp"
#include "grader/explain/detectors/bad_tag_stores.hpp"
#include "grader/explain/detectors/from_invariants.hpp"
#include "grader/explain/detectors/pointer_origin.hpp"
#include "grader/explain/detectors/wrong_answers.hpp"
#include "grader/explain/layout/learn.hpp"

namespace heapgrade {

bool learns_layout(const Lab& lab) {
  return !lab.dump && lab.heap.payloads;
}

std::vector<Exhibit> comparisons(const Lab& lab, std::span<const Trace> traces, const Report& report) {
  constexpr size_t kMost = 6;
  constexpr size_t kOpsCompared = 40;
  std::array<std::vector<Exhibit>, 2> kinds;
  for (const Trace& trace : traces) {
    const auto result = std::ranges::find(report.traces, trace.name, &TraceResult::name);
    const bool has_prologue = !lab.dump && !trace.settings.empty();
    if (trace.hidden || has_prologue || result == report.traces.end() || result->verdict == Verdict::skipped)
      continue;
    const size_t last_op = result->failure.value_or(Failure{.op = SIZE_MAX}).op;
    kinds.at(last_op <= kOpsCompared ? 1 : 0).push_back({&trace, std::min(last_op, kOpsCompared)});
  }
  std::vector<Exhibit> chosen;
  for (size_t n = 0; n < traces.size(); ++n) {
    for (const std::vector<Exhibit>& kind : kinds) {
      if (n < kind.size() && chosen.size() < kMost) chosen.push_back(kind[n]);
    }
  }
  return chosen;
}

std::vector<Playback> play_exhibits(const Subject& watched, std::span<const Exhibit> exhibits, CodeMap& code,
                                    unsigned threads) {
  const Trace probe = layout_probe();
  std::vector<Playback> playbacks(exhibits.size() + (learns_layout(watched.lab) ? 1 : 0));
  for_each_index(playbacks.size(), threads, [&](size_t i) {
    const Exhibit exhibit = i < exhibits.size() ? exhibits[i] : Exhibit{&probe, probe.ops.size()};
    playbacks[i] = play_watched(watched, *exhibit.trace, exhibit.last_op);
  });
  if (watched.plugin.translation != 0) rebuild_calls(playbacks, code);
  return playbacks;
}

Inquiry::Inquiry(const Lab& lab, std::span<const Exhibit> exhibits, std::vector<Playback> playbacks,
                 const CodeMap& code)
    : lab_(lab), code_(code), exhibits_(exhibits), playbacks_(std::move(playbacks)) {
  for (const Playback& playback : playbacks_) histories_.emplace_back(playback);
  if (learns_layout(lab)) layout_ = learn_layout(histories_.back(), histories_);
  if (layout_) checker_.emplace(*layout_, histories_);

  std::set<uint32_t> innocent;
  for (size_t i = 0; i < playbacks_.size(); ++i) {
    const std::optional<Breach>& seen = breaches_.emplace_back(first_seen_breach(i));
    // What went before a failure with no known cause may hold that cause.
    const size_t sound = seen                                  ? seen->op
                         : playbacks_[i].finding && !lab_.dump ? 0
                                                               : playbacks_[i].ops.size() - 1;
    for (size_t op = 0; op < sound; ++op) {
      note_innocent_places(histories_[i], op, innocent);
      const auto misstep =
          layout_ && !playbacks_[i].finding ? first_misstep(*layout_, histories_[i], op, code) : std::nullopt;
      if (misstep) innocent.insert(misstep->deed->code);
    }
  }
  for (size_t i = 0; i < playbacks_.size(); ++i) {
    if (!breaches_[i]) breaches_[i] = breach_of_failure(i, innocent);
    if (auto& breach = breaches_[i]) look_behind(i, innocent, *breach);
  }
}

// Within the operation, an earlier step may have led to the one that was seen.
void Inquiry::look_behind(size_t index, const std::set<uint32_t>& innocent, Breach& breach) const {
  constexpr size_t kEventsSearched = 60;
  const History& history = histories_[index];
  const Playback& playback = playbacks_[index];
  const auto replace_with = [&](Breach earlier) {
    for (Clue clue : breach.clues) earlier.clues.push_back({clue.event, clue.weight / 2});
    if (breach.deed == nullptr) std::ranges::copy(breach.words, std::back_inserter(earlier.words));
    breach = std::move(earlier);
  };
  if (breach.has_wrong_address && (breach.op > 0 || playback.trace.settings.empty())) {
    const size_t end = playback.index_of(*breach.deed);
    const size_t count = std::min(kEventsSearched, end - playback.ops[breach.op].begin);
    if (auto blind = blind_load(history, std::span(playback.events).subspan(end - count, count), innocent))
      replace_with(*blind);
  }
  const std::vector<Flaw> found = flaws(index, breach.op);
  const bool is_of_sizes = found.empty() ? breach.deed != nullptr || !playback.ops[breach.op].returned
                                         : found.front().invariant <= Invariant::footer_size;
  const auto misstep =
      layout_ && is_of_sizes ? first_misstep(*layout_, history, breach.op, code_) : std::nullopt;
  if (misstep && !innocent.contains(misstep->deed->code) &&
      (breach.deed == nullptr || misstep->deed <= breach.deed))
    replace_with(*misstep);
  if (breach.has_wrong_address) trace_address(history, code_, breach);
}

std::vector<Flaw> Inquiry::flaws(size_t playback, size_t op) const {
  return checker_ && playbacks_[playback].ops[op].returned ? checker_->flaws(histories_[playback], op)
                                                           : std::vector<Flaw>();
}

bool Inquiry::recurs() const {
  const Finding* judged = exhibits_.front().finding;
  const bool is_of_dumps = judged != nullptr && lab_.dump && judged->verdict != Verdict::crash &&
                           judged->verdict != Verdict::timeout;
  return playbacks_.front().finding || is_of_dumps;
}

// A store that is wrong in itself, or a heap that breaks its own rules.
std::optional<Breach> Inquiry::first_seen_breach(size_t index) const {
  const Playback& playback = playbacks_[index];
  if (auto null = lab_.dump ? std::nullopt : untested_null(playback)) return null;
  if (auto misuse = lab_.heap.source == HeapSource::system ? misused_mapping(playback) : std::nullopt)
    return misuse;
  if (auto left = playback.finding ? left_from_earlier_heap(histories_[index], code_) : std::nullopt)
    return left;
  for (size_t op = 0; op < playback.ops.size(); ++op) {
    if (auto unrefused = op + 1 == playback.ops.size() ? unrefused_free(playback) : std::nullopt)
      return unrefused;
    std::optional<Breach> stray = stray_store(playback, op, lab_);
    // A read outside the heap is harmless in itself, but often sends a store there.
    if (auto load = stray ? stray_load(playback, op) : std::nullopt; load && load->deed < stray->deed)
      stray = load;
    const std::vector<Flaw> found = flaws(index, op);
    if (found.empty() || !layout_) {
      if (stray) return stray;
      continue;
    }
    Breach broken = breach_of_invariant(found, *layout_, histories_[index], op);
    if (!stray) return broken;
    // The store may only have gone where an earlier, wrong one sent it.
    for (const Clue& clue : broken.clues)
      stray->clues.push_back({clue.event, clue.weight * (clue.event < stray->deed ? 0.9 : 0.5)});
    return stray;
  }
  return std::nullopt;
}

std::optional<Breach> Inquiry::breach_of_failure(size_t index, const std::set<uint32_t>& innocent) const {
  const Playback& playback = playbacks_[index];
  const Finding* judged = lab_.dump ? exhibits_[index].finding : nullptr;
  const size_t last = playback.ops.size() - 1;
  if (judged == nullptr && !playback.finding) return std::nullopt;
  if (auto breach = short_copy(playback)) return breach;
  if (auto breach = stray_load(playback, last)) return breach;
  if (judged != nullptr && playback.ops[last].returned && judged->op == last)
    return breach_in_dump(*judged, lab_.dump.value_or(DumpRules{}), playback);
  if (auto breach = lab_.calls ? room_passed_over(playback) : std::nullopt) return breach;
  // Code that returns a failure has usually decided to.
  const bool gave_up = playback.finding && playback.ops[last].returned &&
                       (playback.finding->verdict == Verdict::out_of_memory ||
                        playback.finding->verdict == Verdict::init_failed);
  for (size_t op = lab_.dump ? last : 0; op <= last && !gave_up; ++op) {
    if (auto breach = undefined_step(playback, op); breach && !innocent.contains(breach->deed->code) &&
                                                    (op == last || breach->deed->value == HG_BAD_INDEX))
      return breach;
    if (auto breach = blind_load(histories_[index], playback.events_of(op), innocent)) return breach;
  }
  return playback.finding ? std::optional(at_the_symptom(histories_[index], *playback.finding))
                          : std::nullopt;
}

}  // namespace heapgrade
