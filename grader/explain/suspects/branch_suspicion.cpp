#include "grader/explain/suspects/branch_suspicion.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace heapgrade {

std::map<Spectrum::Way, const Event*> Spectrum::ways_in(const Playback& playback, size_t op) {
  std::map<Way, const Event*> ways;
  std::map<size_t, uint32_t> last_branch;  // by call
  const std::span<const Event> events = playback.events_of(op);
  for (size_t i = 0; i < events.size(); ++i) {
    const Event& event = events[i];
    if (event.kind == HG_ENTER) {
      ways.try_emplace({playback.calls[event.call].site, event.code}, &event);
      last_branch[event.call] = event.code;
    }
    // A function's first and last blocks may be reported from outside its call.
    const bool is_at_edge =
        (i + 1 < events.size() && events[i + 1].kind == HG_ENTER && events[i + 1].code - event.code < 64) ||
        (i > 0 && events[i - 1].kind == HG_LEAVE && event.code - events[i - 1].code < 64);
    if (event.kind == HG_BRANCH && event.call != kNoCall && !is_at_edge)
      ways.try_emplace({std::exchange(last_branch[event.call], event.code), event.code}, &event);
  }
  return ways;
}

void Spectrum::add(const Playback& playback, std::optional<size_t> first_wrong) {
  std::map<Way, const Event*> all;
  for (size_t op = 0; op < playback.ops.size() && op <= first_wrong.value_or(SIZE_MAX); ++op) {
    std::map<Way, const Event*> ways = ways_in(playback, op);
    operations_.add(ways, op == first_wrong);
    all.merge(ways);
  }
  traces_.add(all, first_wrong.has_value());
}

double Spectrum::confidence() const {
  constexpr double kEnough = 20;
  return std::min(1.0, operations_.sound_runs / kEnough);
}

void Spectrum::Tally::add(const std::map<Way, const Event*>& ways, bool is_wrong) {
  ++(is_wrong ? wrong_runs : sound_runs);
  for (const auto& [way, event] : ways) ++(is_wrong ? wrong : sound)[way];
}

double Spectrum::Tally::suspicion_of(const Way& way) const {
  if (!wrong.contains(way)) return 0;
  return wrong.at(way) / std::sqrt(wrong_runs * (wrong.at(way) + (sound.contains(way) ? sound.at(way) : 0)));
}

}  // namespace heapgrade
