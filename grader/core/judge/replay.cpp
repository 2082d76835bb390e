#include "grader/core/judge/replay.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "grader/base/text.hpp"
#include "grader/core/judge/bad_free.hpp"
#include "grader/core/judge/halt_finding.hpp"

namespace heapgrade {
namespace {

std::optional<Finding> at(size_t op, std::optional<Finding> finding) {
  if (finding) finding->op = op;
  return finding;
}

}  // namespace

Replay::Replay(const PluginUnderTest& under_test, const Trace& trace, const Settings& settings, RunKind kind)
    : under_test_(under_test),
      trace_(trace),
      dumps_(kind == RunKind::dumping),
      runner_(under_test, trace, settings, kind),
      ledger_(under_test.lab.heap, runner_.memory(), trace.slot_count),
      last_op_of_slot_(trace.slot_count),
      freed_at_(under_test.lab.heap.bad_free == BadFreeRule::untested ? 0 : trace.slot_count) {
  if (const auto wanted = settings.find("alignment");
      wanted != settings.end() && under_test.lab.traits.enforces_trace_alignment)
    ledger_.require_alignment(
        std::bit_floor(static_cast<uint64_t>(parse_integer(wanted->second).value_or(0))));
}

std::optional<Finding> Replay::start() {
  if (const auto halt = runner_.load()) return halt_finding(*halt, under_test_);
  checks_aligned_ = runner_.has_aligned() || under_test_.lab.requires_call(CallRole::aligned);
  if (auto finding = ask(HG_INIT)) return finding;
  return check_surroundings();
}

std::optional<Finding> Replay::arrange(size_t list, std::span<const int64_t> offsets) {
  runner_.write_offsets(offsets);
  return ask({.kind = HG_ARRANGE, .old_size = list, .size = offsets.size()});
}

std::optional<Finding> Replay::ask(hg_request request) {
  const auto halt = runner_.execute({&request, 1});
  changes_read_ = 0;
  if (auto finding = ledger_.enter_growth(runner_.reply(0).heap_size, changes_through(0)))
    return at(position_, std::move(finding));
  if (!halt) return std::nullopt;
  if (!runner_.is_alive()) {
    Finding finding = halt_finding(*halt, under_test_);
    const auto say_where = [&](std::string_view function) {
      finding.message += finding.message.ends_with('.') ? fmt::format(" This was in your {}.", function)
                                                        : fmt::format(" (in your {})", function);
    };
    if (request.kind == HG_CHECK) say_where("heap checker");
    if (request.kind == HG_DUMP && under_test_.plugin.has_own_entry) say_where("plugin's dump function");
    return at(position_, std::move(finding));
  }
  if (halt->stop.kind != HG_STOP_REFUSED) return at(position_, ledger_.damaged(halt->stop.address));
  if (request.kind == HG_INIT)
    return Finding{Verdict::init_failed, "Your initialisation function reported failure."};
  return at(position_, Finding{.verdict = Verdict::heap_inconsistent,
                               .message = "Your own heap checker reported a fault after this operation.",
                               .is_own_complaint = true});
}

std::optional<Finding> Replay::resume(const HeapImage& image) {
  const hg_request request{
      .kind = HG_RESUME, .old_size = static_cast<uint64_t>(image.first_free + 1), .size = image.bytes.size()};
  if (auto finding = ask(request)) return finding;
  std::ranges::copy(image.bytes, runner_.memory().data() + HG_MARGIN);
  for (const uint64_t address : image.addresses) {
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): it was played once
    const Op op = by_id(trace_.ops.at(position_++)).value();
    if (auto finding = ledger_.enter(op, {address, image.bytes.size()}, true)) return finding;
  }
  return std::nullopt;
}

// Turns a free of an address into a free of the block there. Returns nothing if no block is there.
std::optional<Op> Replay::by_id(const Op& op) const {
  if (op.kind != OpKind::free_at) return op;
  const auto unit = static_cast<uint64_t>(under_test_.lab.dump.value_or(DumpRules{}).unit_bytes);
  const auto slot = ledger_.slot_at(under_test_.lab.heap.address + op.size * unit);
  return slot ? std::optional(Op{0, OpKind::free, ledger_.block(*slot).id, *slot}) : std::nullopt;
}

std::optional<Finding> Replay::advance(size_t count) {
  if (under_test_.lab.heap.bad_free == BadFreeRule::untested) return play_window(count);
  for (const size_t end = position_ + count; position_ < end;) {
    const auto rest = std::span(trace_.ops).subspan(position_, end - position_);
    const auto good = static_cast<size_t>(std::ranges::find_if(rest, &Op::is_bad_free) - rest.begin());
    if (good == 0) printed_before_ = runner_.bytes_printed();
    if (auto finding = play_window(std::max<size_t>(good, 1))) return finding;
  }
  return std::nullopt;
}

std::optional<Finding> Replay::play_window(size_t count) {
  window_start_ = position_;
  changes_read_ = 0;
  window_.assign(trace_.ops.begin() + static_cast<ptrdiff_t>(position_),
                 trace_.ops.begin() + static_cast<ptrdiff_t>(position_ + count));
  const auto first = by_id(window_.front());
  if (!first) {
    return at(position_ + 1,
              Finding{Verdict::skipped, fmt::format("it frees address {}, where no block is allocated",
                                                    uint64_t{window_.front().size})});
  }
  window_.front() = *first;
  // Prefetches the entries for each block in this batch of operations. With many live blocks each lookup is a
  // cache miss, and prefetching lets the misses overlap.
  for (const Op& op : window_) {
    if (op.slot == kNoSlot) continue;
    __builtin_prefetch(&last_op_of_slot_[op.slot]);
    __builtin_prefetch(&ledger_.block(op.slot));
  }
  std::vector<hg_request> requests;
  requests.reserve(count);
  for (size_t i = 0; i < count; ++i) requests.push_back(plan(i));

  // Checks replies while the runner is still working on the batch, and stops at the first fault, since a bad
  // block often leads to an endless loop later in the batch.
  std::optional<Finding> finding;
  const auto halt = runner_.execute(requests, [&] { return !(finding = enter_completed()); });
  if (!finding) finding = enter_completed();
  if (finding) return finding;
  if (halt) return explain(*halt);
  // If replies are missing, the runner broke the protocol: it reported the batch as complete, and then
  // lowered its count of completed requests.
  if (position_ != window_start_ + count)
    return at(position_ + 1, halt_finding({Halt::Cause::garbled}, under_test_));
  return at(position_, check_surroundings());
}

hg_request Replay::plan_bad_free(const Op& op) const {
  const HeapRules& heap = under_test_.lab.heap;
  hg_request request{.kind = HG_BAD_FREE, .source = -1};
  request.size = heap.bad_free == BadFreeRule::message || heap.bad_free == BadFreeRule::stop ? 1 : 0;
  if (op.kind == OpKind::free_again) request.address = freed_at_.at(op.slot);
  if (op.kind == OpKind::free_inside) request.address = ledger_.block(op.slot).address + op.size;
  if (op.kind == OpKind::free_foreign)
    request.address =
        op.size == 0 ? heap.address - HG_FOREIGN_DISTANCE : heap.address + heap.limit + HG_FOREIGN_DISTANCE;
  return request;
}

hg_request Replay::plan(size_t index) {
  static constexpr std::array kKinds{HG_ALLOCATE, HG_CALLOC, HG_ALIGNED, HG_REALLOCATE,
                                     HG_FREE,     HG_FREE,   HG_DUMP};
  Op& op = window_[index];
  if (op.is_bad_free()) return plan_bad_free(op);
  hg_request request{
      .kind = static_cast<uint16_t>(kKinds.at(static_cast<size_t>(op.kind))), .source = -1, .size = op.size};
  if (op.slot == kNoSlot) return request;
  request.pattern = Ledger::pattern(op.id, op.slot);
  const size_t last = std::exchange(last_op_of_slot_[op.slot], window_start_ + index + 1);
  if (last > window_start_) {
    request.source = static_cast<int16_t>(last - 1 - window_start_);
    request.old_size = window_[last - 1 - window_start_].size;
  } else {
    request.address = ledger_.block(op.slot).address;
    request.old_size = ledger_.block(op.slot).size;
  }
  if (op.kind == OpKind::aligned) request.old_size = op.alignment();
  if (!checks_aligned_) op.alignment_log = 0;
  return request;
}

std::span<const hg_change> Replay::changes_through(size_t request) {
  changes_.clear();
  for (auto change = runner_.change(changes_read_); change && change->request <= request;
       change = runner_.change(++changes_read_))
    changes_.push_back(*change);
  return changes_;
}

std::optional<Finding> Replay::enter_completed() {
  for (const size_t end = window_start_ + runner_.done(); position_ < end;) {
    if (auto finding = enter_next()) return finding;
  }
  return std::nullopt;
}

std::optional<Finding> Replay::enter_next() {
  const size_t index = position_++ - window_start_;
  const hg_reply reply = runner_.reply(index);
  last_operand_ = window_[index].slot == kNoSlot ? 0 : ledger_.block(window_[index].slot).address;
  last_address_ = reply.address;
  const Op& op = window_[index];
  if (op.kind == OpKind::free && op.slot < freed_at_.size()) freed_at_[op.slot] = last_operand_;
  std::optional<Finding> finding = ledger_.enter(op, reply, dumps_, changes_through(index));
  if (!finding && op.is_bad_free())
    finding = judge_refusal(under_test_.lab.heap.bad_free, op, reply.address,
                            runner_.bytes_printed() > printed_before_);
  if (placements_ != nullptr) {
    const bool is_placed = window_[index].makes_block() && reply.address != 0;
    placements_->push_back(
        {is_placed ? std::optional(reply.address - under_test_.lab.heap.address) : std::nullopt,
         ledger_.heap_used()});
  }
  return at(position_, std::move(finding));
}

// Turns a halt (the reason why the runner did not finish its requests) into a finding about the first
// operation that the runner did not complete.
Finding Replay::explain(const Halt& halt) {
  const bool within_window = position_ < window_start_ + window_.size();
  const size_t op = position_ + (within_window ? 1 : 0);
  const auto found = [&](Finding finding) {
    finding.op = op;
    return finding;
  };
  if (!runner_.is_alive() || !within_window) return found(halt_finding(halt, under_test_));
  if (halt.stop.kind == HG_STOP_DAMAGED) return found(ledger_.damaged(halt.stop.address));

  // The operation did return a block, so that block is checked first. If it is wrong, that explains the
  // failure better than the runner's reason for stopping.
  const uint32_t id = window_[position_ - window_start_].id;
  if (auto finding = enter_next()) return std::move(*finding);
  const uint64_t byte = halt.stop.address - last_address_;
  switch (halt.stop.kind) {
    case HG_STOP_STRAY_WRITE:
      return found(ledger_.damaged(halt.stop.address));
    case HG_STOP_REFUSED:
      return found(
          {.verdict = Verdict::heap_inconsistent,
           .message = fmt::format(
               "Your free returned an error, though block #{} was in use and the pointer was its own.", id),
           .diagnosis = Diagnosis::good_free_refused});
    case HG_STOP_LOST_DATA:
      return found({Verdict::realloc_lost_data,
                    fmt::format("Byte {} of block #{} changed. A realloc must keep the block's contents, up "
                                "to the smaller of the old and new sizes.",
                                byte, id)});
    case HG_STOP_NOT_ZEROED:
      return found(
          {Verdict::calloc_not_zeroed,
           fmt::format(
               "Byte {} of the new block #{} is not zero. A reused block still holds its old contents.", byte,
               id)});
    default:
      return found(halt_finding({Halt::Cause::garbled}, under_test_));
  }
}

std::optional<Finding> Replay::check_far_surroundings() const {
  return runner_.reach() == 0 ? std::nullopt : at(position_, ledger_.check_surroundings());
}

std::optional<Finding> Replay::check_heap(bool ask_checker) {
  if (auto finding = ledger_.check_payloads()) return at(position_, std::move(finding));
  return ask_checker && runner_.has_check() ? ask(HG_CHECK) : std::nullopt;
}

}  // namespace heapgrade
