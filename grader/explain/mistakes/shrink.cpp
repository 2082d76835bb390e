#include "grader/explain/mistakes/shrink.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace heapgrade::explain {
namespace {

// A trace this short is already easy to follow, so only the cheap steps are tried on it.
constexpr size_t kShortEnough = 8;
// In a trace longer than this, trying each operation or pair in turn takes too long.
constexpr size_t kSmall = 48;

using Ops = std::vector<Op>;

// Gives each allocation an id of its own, so that an id stands for one block's whole life.
void separate_lives(Trace& trace) {
  std::vector<uint32_t> life_of_slot(trace.slot_count, 0);
  std::vector<bool> is_live(trace.slot_count);
  uint32_t lives = 0;
  for (Op& op : trace.ops) {
    if (op.slot == kNoSlot) {
      op.id = ++lives;
      continue;
    }
    if (op.makes_block() && !is_live[op.slot]) life_of_slot[op.slot] = ++lives;
    if (!op.is_bad_free()) is_live[op.slot] = op.makes_block();
    op.id = life_of_slot[op.slot];
  }
  link_blocks(trace);
}

class Shrinker {
 public:
  Shrinker(Trace& trace, const FailsAt& fails_at) : trace_(trace), fails_at_(fails_at) {}

  void run() {
    separate_lives(trace_);
    for (bool improved = true; improved;) {
      const size_t length = trace_.ops.size();
      drop_blocks();
      drop_operations();
      if (trace_.ops.size() > kShortEnough && trace_.ops.size() <= kSmall) merge_blocks();
      improved = trace_.ops.size() < length;
      if (!improved && trace_.ops.size() > kShortEnough && trace_.ops.size() <= kSmall)
        improved = lower_sizes();
    }
  }

 private:
  bool adopt(Ops ops) {
    Trace candidate{.name = trace_.name, .ops = std::move(ops), .settings = trace_.settings};
    if (candidate.ops.empty()) return false;
    link_blocks(candidate);
    if (first_doubtful_free(candidate) != 0) return false;
    const auto op = fails_at_(candidate);
    if (!op) return false;
    candidate.ops.resize(std::max<size_t>(*op, 1));
    link_blocks(candidate);
    trace_ = std::move(candidate);
    return true;
  }

  std::vector<uint32_t> blocks() const {
    std::set<uint32_t> ids;
    for (const Op& op : trace_.ops) ids.insert(op.id);
    return {ids.begin(), ids.end()};
  }

  // Tries removing every operation on a range of block ids, halving the range each round. The last
  // operation's block is the likeliest to matter, so it is spared until blocks are tried singly.
  void drop_blocks() {
    for (size_t run = (blocks().size() + 1) / 2; run >= 1;
         run = std::min(run / 2, (blocks().size() + 1) / 2)) {
      const std::vector<uint32_t> ids = blocks();
      for (size_t from = 0; from < ids.size(); from += run) {
        const uint32_t low = ids[from];
        const uint32_t high = ids[std::min(from + run, ids.size()) - 1];
        const uint32_t spared = run > 1 ? trace_.ops.back().id : 0;
        Ops ops = trace_.ops;
        if (std::erase_if(
                ops, [&](const Op& op) { return op.id >= low && op.id <= high && op.id != spared; }) != 0)
          adopt(std::move(ops));
      }
    }
  }

  // Drops runs of frees and resizes, whose blocks then simply stay as they were.
  void drop_operations() {
    for (size_t run = trace_.ops.size() > kSmall ? trace_.ops.size() / 2 : 1; run >= 1; run /= 2) {
      for (size_t from = 0; from + 1 < trace_.ops.size();) {
        Ops ops = trace_.ops;
        const auto end = ops.begin() + static_cast<ptrdiff_t>(std::min(from + run, ops.size() - 1));
        const auto kept_end = std::remove_if(ops.begin() + static_cast<ptrdiff_t>(from), end,
                                             [](const Op& op) { return !op.makes_first_block(); });
        const bool dropped_any = kept_end != end;
        ops.erase(kept_end, end);
        if (!dropped_any || !adopt(std::move(ops))) from += run;
      }
    }
  }

  // Tries to replace two consecutive allocations with one larger allocation, which often has the same effect.
  void merge_blocks() {
    for (size_t i = 0; i + 1 < trace_.ops.size(); ++i) {
      Ops ops = trace_.ops;
      if (ops[i].kind != OpKind::allocate || ops[i + 1].kind != OpKind::allocate) continue;
      ops[i].size = (ops[i].size + ops[i + 1].size) & kMaxOpSize;
      std::erase_if(ops, [absorbed = ops[i + 1].id](const Op& op) { return op.id == absorbed; });
      adopt(std::move(ops));
    }
  }

  // Tries to halve each size, since smaller blocks may allow another block to be dropped.
  bool lower_sizes() {
    bool lowered = false;
    for (size_t i = 0; i < trace_.ops.size(); ++i) {
      Ops ops = trace_.ops;
      if (ops[i].size < 2) continue;
      ops[i].size = ops[i].size / 2 & kMaxOpSize;
      lowered = adopt(std::move(ops)) || lowered;
    }
    return lowered;
  }

  Trace& trace_;
  const FailsAt& fails_at_;
};

}  // namespace

void shrink(Trace& trace, const FailsAt& fails_at) {
  Shrinker(trace, fails_at).run();
}

void renumber(Trace& trace) {
  std::map<uint32_t, uint32_t> numbers;
  for (Op& op : trace.ops)
    op.id = op.kind == OpKind::free_foreign ? 0 : numbers.try_emplace(op.id, numbers.size()).first->second;
  link_blocks(trace);
}

}  // namespace heapgrade::explain
