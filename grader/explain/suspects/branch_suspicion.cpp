#include "grader/explain/suspects/branch_suspicion.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace heapgrade::explain {

std::map<BranchSuspicion::Branch, const Event*> BranchSuspicion::branches_in(const AccessLog& access_log,
                                                                             size_t op) {
  std::map<Branch, const Event*> branches;
  std::map<size_t, uint32_t> last_branch;  // keyed by call
  const std::span<const Event> events = access_log.events_of(op);
  for (size_t i = 0; i < events.size(); ++i) {
    const Event& event = events[i];
    if (event.kind == HG_ENTER) {
      branches.try_emplace({access_log.calls[event.call].site, event.code}, &event);
      last_branch[event.call] = event.code;
    }
    // A function's first and last basic blocks may be logged outside its call, so they are skipped.
    const bool is_at_edge =
        (i + 1 < events.size() && events[i + 1].kind == HG_ENTER && events[i + 1].code - event.code < 64) ||
        (i > 0 && events[i - 1].kind == HG_LEAVE && event.code - events[i - 1].code < 64);
    if (event.kind == HG_BRANCH && event.call != kNoCall && !is_at_edge)
      branches.try_emplace({std::exchange(last_branch[event.call], event.code), event.code}, &event);
  }
  return branches;
}

void BranchSuspicion::add(const AccessLog& access_log, std::optional<size_t> first_wrong) {
  std::map<Branch, const Event*> all;
  for (size_t op = 0; op < access_log.ops.size() && op <= first_wrong.value_or(SIZE_MAX); ++op) {
    std::map<Branch, const Event*> branches = branches_in(access_log, op);
    operations_.add(branches, op == first_wrong);
    all.merge(branches);
  }
  traces_.add(all, first_wrong.has_value());
}

double BranchSuspicion::confidence() const {
  constexpr double kEnough = 20;
  return std::min(1.0, operations_.sound_runs / kEnough);
}

void BranchSuspicion::Tally::add(const std::map<Branch, const Event*>& branches, bool is_wrong) {
  ++(is_wrong ? wrong_runs : sound_runs);
  for (const auto& [branch, event] : branches) ++(is_wrong ? wrong : sound)[branch];
}

double BranchSuspicion::Tally::suspicion_of(const Branch& branch) const {
  if (!wrong.contains(branch)) return 0;
  return wrong.at(branch) /
         std::sqrt(wrong_runs * (wrong.at(branch) + (sound.contains(branch) ? sound.at(branch) : 0)));
}

}  // namespace heapgrade::explain
