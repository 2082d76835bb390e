#include "grader/explain/advice/usage.hpp"

#include <algorithm>
#include <map>
#include <ranges>
#include <utility>

namespace heapgrade::explain {
namespace {

constexpr size_t kGrowthsSampled = 6;
constexpr size_t kMovesSampled = 8;
constexpr size_t kMostPieces = 2000;
// This many bytes are more than any sensible allocator spends on a block's tags and padding.
constexpr uint64_t kTagRoom = 64;

// One payload's extent and lifetime. `born` and `died` are the operations that placed and ended it, from 0.
struct Life {
  uint64_t from = 0;
  uint64_t to = 0;
  size_t born = 0;
  size_t died = SIZE_MAX;

  uint64_t size() const { return to - from; }
  bool is_live_before(size_t op) const { return born < op && died >= op; }
};

struct Gap {
  uint64_t from = 0;
  uint64_t to = 0;
  const Life* before = nullptr;
  const Life* after = nullptr;

  uint64_t size() const { return to - from; }
};

// Returns the length of the longest run of freed neighbours that merging on one side alone would have joined.
// Two payloads with room for another block between them are not counted as neighbours.
uint64_t longest_run(const std::vector<Life>& pieces, bool leftwards) {
  constexpr uint64_t kSmallestBlock = 16;
  uint64_t apart = kTagRoom;
  for (size_t i = 1; i < pieces.size(); ++i)
    apart = std::min(apart, pieces[i].from - pieces[i - 1].to + kSmallestBlock);
  uint64_t longest = 0;
  for (size_t first = 0, i = 1; i < pieces.size(); ++i) {
    const Life& left = pieces[i - 1];
    if ((left.died < pieces[i].died) != leftwards || pieces[i].from - left.to >= apart) first = i;
    longest = std::max(longest, pieces[i].to - pieces[first].from);
  }
  return longest;
}

Waste waste_in(const Gap& gap, std::vector<Life> pieces, uint64_t request, bool was_shared) {
  const uint64_t ample = 2 * request + kTagRoom;
  const uint64_t unused = (pieces.empty() ? gap.to : pieces.front().from) - gap.from;
  if (gap.size() < request + kTagRoom) return Waste::none;
  if (gap.before != nullptr && unused >= std::max(ample, 4 * gap.before->size())) return Waste::not_split;
  const auto is_older = [&](const Life& piece) {
    return gap.before != nullptr && piece.died <= gap.before->born;
  };
  // Reports no waste if every piece (freed payload in the gap) was freed before the block that precedes the
  // gap was placed. That block may own their space: it may have been given all of them, or as many as would
  // round its size up.
  if (std::ranges::all_of(pieces, is_older) && !was_shared) return Waste::none;
  std::erase_if(pieces, [&](const Life& piece) {
    return is_older(piece) && piece.from < gap.from + gap.before->size();
  });
  if (std::ranges::any_of(pieces, [&](const Life& piece) { return piece.size() >= request; }))
    return gap.size() >= ample ? Waste::not_reused : Waste::none;
  if (pieces.size() < 2) return Waste::none;
  // Blames a missing merge on one side only if that side's longest run of freed neighbours is at least 1/16
  // of the other side's. If one order of frees built nearly all of the gap, a pair in the other order may be
  // chance.
  constexpr uint64_t kFarLonger = 16;
  const uint64_t left_run = longest_run(pieces, true);
  const uint64_t right_run = longest_run(pieces, false);
  const bool left_would_do = left_run >= std::max(request + kTagRoom, right_run / kFarLonger);
  const bool right_would_do = right_run >= std::max(request + kTagRoom, left_run / kFarLonger);
  if (left_would_do && right_would_do) return Waste::not_merged;
  return left_would_do ? Waste::not_merged_left : right_would_do ? Waste::not_merged_right : Waste::none;
}

class Survey {
 public:
  Survey(const Trace& trace, const std::vector<Placement>& placements)
      : trace_(trace), placements_(placements) {
    std::vector<size_t> in_slot(trace.slot_count, SIZE_MAX);
    lives_.reserve(placements.size());
    for (size_t op = 0; op < placements.size(); ++op) {
      const Op& request = trace.ops[op];
      if (request.slot == kNoSlot || request.is_bad_free() || is_refused(op)) continue;
      const size_t old = std::exchange(in_slot[request.slot], SIZE_MAX);
      if (old != SIZE_MAX) lives_[old].died = op;
      if (!request.makes_block() || request.size == 0) continue;
      const uint64_t from = placements[op].offset.value_or(0);
      if (old != SIZE_MAX && lives_[old].from != from) moves_.push_back(old);
      in_slot[request.slot] = lives_.size();
      lives_.push_back({from, from + request.size, op});
    }
  }

  Usage run() const {
    Usage usage{.space = space_at(std::min(trace_.peak_op, placements_.size()))};
    for (const size_t op : sample_growths()) usage.growths.push_back(growth_at(op));
    for (const size_t life : moves_)
      usage.bytes_moved += std::min<uint64_t>(lives_[life].size(), trace_.ops[lives_[life].died].size);
    usage.moves_sampled = std::min(moves_.size(), kMovesSampled);
    for (size_t n = 0; n < usage.moves_sampled; ++n) {
      const size_t middle_of_share = (2 * n + 1) * moves_.size() / (2 * usage.moves_sampled);
      if (const auto move = needless(lives_[moves_[middle_of_share]])) usage.needless_moves.push_back(*move);
    }
    return usage;
  }

 private:
  bool is_refused(size_t op) const {
    return trace_.ops[op].makes_block() && trace_.ops[op].size > 0 && !placements_[op].offset;
  }
  uint64_t heap_before(size_t op) const { return op == 0 ? 0 : placements_[op - 1].heap_used; }

  // Returns true if the blocks on both sides of the gap were cut from one free range, so that neither was
  // given the whole range.
  bool was_shared(const Gap& gap) const {
    if (gap.before == nullptr || gap.after == nullptr) return false;
    const size_t op = std::min(gap.before->born, gap.after->born);
    return gap.after->from < heap_before(op) &&
           std::ranges::none_of(
               lives_,
               [&](const Life& life) {
                 return life.is_live_before(op) && life.to > gap.before->from && life.from <= gap.after->from;
               });
  }

  // Returns the payloads that are live just before `op`, in address order.
  std::vector<Life> live_before(size_t op) const {
    std::vector<Life> live;
    std::ranges::copy_if(lives_, std::back_inserter(live),
                         [&](const Life& life) { return life.is_live_before(op); });
    std::ranges::sort(live, {}, &Life::from);
    return live;
  }

  // Divides the heap into payload, tags and holes. A gap between payloads that is not much wider than the
  // narrowest gap counts as tags and padding. In a wider gap, the excess counts as a hole.
  Space space_at(size_t op) const {
    const std::vector<Life> live = live_before(op);
    uint64_t narrowest = kTagRoom;
    for (size_t i = 1; i < live.size(); ++i) narrowest = std::min(narrowest, live[i].from - live[i - 1].to);
    Space space;
    uint64_t end = 0;
    for (const Life& life : live) {
      const uint64_t gap = life.from - std::exchange(end, life.to);
      const uint64_t tags = gap < narrowest + kTagRoom / 2 ? gap : narrowest;
      space.payload += life.size();
      space.tags += tags;
      space.holes += gap - tags;
    }
    space.unused_end = std::max(placements_.back().heap_used, end) - end;
    return space;
  }

  std::vector<size_t> sample_growths() const {
    std::vector<size_t> ops;
    for (size_t n = 0; n < kGrowthsSampled; ++n) {
      const uint64_t size = placements_.back().heap_used * (2 * n + 1) / (2 * kGrowthsSampled);
      const auto grown = std::ranges::partition_point(
          placements_, [&](const Placement& each) { return each.heap_used <= size; });
      if (grown != placements_.end()) ops.push_back(static_cast<size_t>(grown - placements_.begin()));
    }
    if (is_refused(placements_.size() - 1)) ops.push_back(placements_.size() - 1);
    return ops;
  }

  // Returns the freed payloads that lay in a gap and that no later payload has overlapped, in address order.
  std::vector<Life> pieces_in(const Gap& gap, size_t op) const {
    std::vector<Life> pieces;
    std::map<uint64_t, uint64_t> covered;  // disjoint ranges, as a map from end to start
    size_t looked = 0;
    for (const Life& life : lives_ | std::views::reverse) {
      if (life.died >= op || life.to <= gap.from || life.from >= gap.to) continue;
      if (++looked > kMostPieces) break;
      auto [from, to] = std::pair(life.from, life.to);
      bool is_whole = gap.from <= from && to <= gap.to;
      for (auto next = covered.upper_bound(from); next != covered.end() && next->second < to;
           next = covered.erase(next)) {
        std::tie(from, to) = std::pair(std::min(from, next->second), std::max(to, next->first));
        is_whole = false;
      }
      covered.emplace(to, from);
      if (is_whole) pieces.push_back(life);
    }
    std::ranges::sort(pieces, {}, &Life::from);
    return pieces;
  }

  Growth growth_at(size_t op) const {
    const std::vector<Life> live = live_before(op);
    Growth growth{.op = op + 1, .request = trace_.ops[op].size, .free_bytes = heap_before(op)};
    Gap widest;
    for (size_t i = 0; i <= live.size(); ++i) {
      const Life* before = i == 0 ? nullptr : &live[i - 1];
      const uint64_t from = before == nullptr ? 0 : before->to;
      const Life* after = i < live.size() ? &live[i] : nullptr;
      const Gap gap{from, std::max(from, after != nullptr ? after->from : heap_before(op)), before, after};
      if (gap.size() > widest.size()) widest = gap;
      if (before != nullptr) growth.free_bytes -= std::min(growth.free_bytes, before->size());
    }
    growth.gap_at = widest.from;
    growth.gap_size = widest.size();
    if (widest.size() <= growth.request || growth.request == 0) return growth;
    const std::vector<Life> pieces = pieces_in(widest, op);
    growth.freed_blocks = pieces.size();
    growth.size_before = widest.before == nullptr ? 0 : widest.before->size();
    growth.waste = waste_in(widest, pieces, growth.request, was_shared(widest));
    return growth;
  }

  std::optional<NeedlessMove> needless(const Life& moved) const {
    const size_t op = moved.died;
    NeedlessMove move{op + 1, moved.size(), trace_.ops[op].size};
    for (const Life& life : lives_) {
      if (life.from > moved.from && life.is_live_before(op))
        move.room = std::min(move.room.value_or(UINT64_MAX), life.from - moved.from);
    }
    const bool had_room =
        move.new_size <= move.old_size || move.room.value_or(UINT64_MAX) >= move.new_size + kTagRoom;
    return had_room ? std::optional(move) : std::nullopt;
  }

  const Trace& trace_;
  const std::vector<Placement>& placements_;
  std::vector<Life> lives_;    // in order of allocation
  std::vector<size_t> moves_;  // indices of the payloads that realloc moved
};

}  // namespace

Usage usage_of(const Trace& trace, const std::vector<Placement>& placements) {
  return placements.empty() ? Usage{} : Survey(trace, placements).run();
}

}  // namespace heapgrade::explain
