#include "grader/explain/access_log/access_log.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/core/judge/replay.hpp"

namespace heapgrade::explain {
namespace {

class Player {
 public:
  Player(const PluginUnderTest& under_test, const Trace& trace)
      : dumps_(under_test.lab.dump.has_value()),
        replay_(under_test, trace, under_test.lab.settings_for(trace),
                dumps_ ? RunKind::dumping : RunKind::plain),
        access_log_{.trace = trace,
                    .heap = under_test.lab.heap.address,
                    .pointer_bytes = static_cast<uint32_t>(under_test.plugin.bits / 8),
                    .has_mappings = under_test.lab.heap.source == HeapSource::system} {
    if (const auto& rules = under_test.lab.dump; rules && rules->unit_bytes > 1) {
      access_log_.unit = rules->unit;
      access_log_.unit_bytes = rules->unit_bytes;
    }
  }

  AccessLog run(size_t last_op) && {
    bool going = add(replay_.start());
    while (going && replay_.position() < last_op) going = add(replay_.advance(1));
    access_log_.ended_paused = replay_.runner().is_log_paused();
    attach_log(replay_.runner().events(access_log_.ops.back().end), access_log_);
    return std::move(access_log_);
  }

 private:
  // Records the operation that has just been played. Returns true if the trace should continue.
  bool add(std::optional<Finding> finding) {
    const size_t op = access_log_.ops.size();
    const Runner& runner = replay_.runner();
    LoggedOp played{.begin = op == 0 ? 0 : access_log_.ops.back().end,
                    .returned = runner.is_alive() && replay_.position() == op};
    played.end = std::max(played.begin, runner.event_count());
    played.heap_size = played.returned ? runner.reply(0).heap_size
                       : op == 0       ? 0
                                       : access_log_.ops.back().heap_size;
    played.is_size_sure = played.returned || runner.logged_heap_size() != 0;
    if (!played.returned && played.is_size_sure) played.heap_size = runner.logged_heap_size();
    if (op > 0) note_blocks(access_log_.trace.ops[op - 1], played);
    access_log_.ops.push_back(std::move(played));

    // In a dump lab, asks for the dump (the allocator's description of its heap) before checking the heap.
    // The check reads payloads, and the runner fills those only after the dump.
    if (!finding && dumps_) finding = replay_.ask(HG_DUMP);
    if (!finding) finding = replay_.check_heap(false);
    access_log_.finding = std::move(finding);
    return !access_log_.finding;
  }

  void note_blocks(const Op& op, LoggedOp& played) const {
    played.live = access_log_.ops.back().live;
    if (played.returned) {
      played.operand = replay_.last_operand();
    } else if (op.slot != kNoSlot && op.kind != OpKind::free_at) {
      played.operand = replay_.ledger().block(op.slot).address;
    }
    if (op.makes_first_block() || op.is_bad_free()) played.operand = 0;
    if (!played.returned) return;
    if (op.makes_block()) played.result = {replay_.last_address(), op.size, op.id};
    const bool failed = op.makes_block() && op.size > 0 && played.result.address == 0;
    if (!failed)
      std::erase_if(played.live, [&](const Ledger::Block& block) { return block.address == played.operand; });
    if (played.result.address != 0) played.live.push_back(played.result);
    std::ranges::stable_sort(played.live, {}, &Ledger::Block::address);
  }

  bool dumps_;
  Replay replay_;
  AccessLog access_log_;
};

}  // namespace

std::string AccessLog::place(uint64_t address) const {
  const auto offset = static_cast<int64_t>(address - heap);
  return unit.empty() ? fmt::format("heap{:+}", offset) : fmt::format("{} {}", unit, offset / unit_bytes);
}

bool AccessLog::is_near_heap(uint64_t address, size_t op) const {
  return address - (heap - HG_MARGIN) < ops[op].heap_size + uint64_t{2} * HG_MARGIN;
}

bool AccessLog::is_near_null(uint64_t address) const {
  constexpr uint64_t kPage = 4096;
  const uint64_t logged_bits = pointer_bytes == 4 ? UINT32_MAX : ~HG_IN_PLUGIN;
  return (address & HG_IN_PLUGIN) == 0 && ((address + kPage) & logged_bits) < 2 * kPage;
}

const Event* AccessLog::crash() const {
  if (events.empty() || !finding || finding->verdict != Verdict::crash || ops.back().returned) return nullptr;
  const Event& last = events.back();
  return last.kind <= HG_FILL && !last.is_done && last.call != kNoCall ? &last : nullptr;
}

std::span<const Event> AccessLog::events_of(size_t op) const {
  return std::span(events).subspan(ops[op].begin, ops[op].end - ops[op].begin);
}

void attach_log(std::span<const hg_event> log, AccessLog& access_log) {
  access_log.events.reserve(log.size());
  for (size_t op = 0; op < access_log.ops.size(); ++op) {
    size_t call = kNoCall;
    for (size_t i = access_log.ops[op].begin; i < access_log.ops[op].end; ++i) {
      const hg_event& entry = log[i];
      const auto kind = static_cast<hg_event_kind>(std::min<uint16_t>(entry.kind, HG_UNDEFINED));
      if (kind == HG_ENTER) {
        access_log.calls.push_back({entry.code, static_cast<uint32_t>(entry.value), call});
        call = access_log.calls.size() - 1;
      }
      access_log.events.push_back({.kind = kind,
                                   .code = entry.code,
                                   .address = entry.address,
                                   .size = entry.size,
                                   .value = entry.value,
                                   .is_done = entry.is_done != 0,
                                   .call = call,
                                   .op = op});
      if (kind == HG_LEAVE && call != kNoCall) call = access_log.calls[call].caller;
    }
  }
}

AccessLog play_watched(const PluginUnderTest& under_test, const Trace& trace, size_t last_op) {
  Trace prefix{.name = trace.name, .settings = trace.settings};
  prefix.ops.assign(trace.ops.begin(),
                    trace.ops.begin() + static_cast<ptrdiff_t>(std::min(last_op, trace.ops.size())));
  link_blocks(prefix);
  return Player(under_test, prefix).run(prefix.ops.size());
}

}  // namespace heapgrade::explain
