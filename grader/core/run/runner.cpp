#include "grader/core/run/runner.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstring>
#include <utility>

#include "grader/base/error.hpp"
#include "grader/base/text.hpp"
#include "grader/core/run/emulation.hpp"
#include "grader/protocol/counters.h"

namespace heapgrade {
namespace {

using namespace std::chrono_literals;

// The judge polls a runner once each tick, and measures waits by counting ticks, so that suspending the
// grader cannot cause a timeout. Time limits are in processor time, so that load cannot cause one either.
constexpr std::chrono::milliseconds kTick = 10ms;
constexpr int kAsleepTicks = 100;
constexpr int kStarvedTicks = 6000;
// The time limit grows by this much for each MiB of new memory that the plugin touches. First touches are
// slow in a virtual machine, and that is not the plugin's fault.
constexpr std::chrono::milliseconds kTimePerMiB = 10ms;
// If a lab limits work (counted instructions), the time limit is only a backstop for code that is not
// counted. Each unit of work then extends it by kTimePerWork, far more than the unit really takes, up to
// kBackstopFactor times the trace's time limit.
constexpr std::chrono::nanoseconds kTimePerWork = 25ns;
constexpr int kBackstopFactor = 12;

constexpr std::chrono::microseconds kTimePerOp{10};
constexpr size_t kOutputShown = 2048;

RunnerPool::Heap heap_for(const PluginUnderTest& under_test, const Trace& trace, RunKind kind) {
  if (kind == RunKind::quick) return under_test.runner_pool->take_heap(trace);
  return {std::make_unique<HeapMemory>(HG_MARGIN + under_test.lab.heap.limit + HG_MARGIN)};
}

std::unique_ptr<RunnerProcess> process_for(const PluginUnderTest& under_test, RunKind kind) {
  const Plugin& plugin = under_test.plugin;
  const RunnerShape shape{plugin.bits, kind == RunKind::dumping, plugin.is_watched, plugin.runs_its_stack};
  return under_test.runner_pool != nullptr ? under_test.runner_pool->take_process(shape)
                                           : std::make_unique<RunnerProcess>(under_test.lab, shape);
}

}  // namespace

Runner::Runner(const PluginUnderTest& under_test, const Trace& trace, const Settings& settings, RunKind kind)
    : under_test_(under_test),
      heap_(heap_for(under_test, trace, kind)),
      process_(process_for(under_test, kind)),
      channel_(process_->channel),
      child_(process_->child.get()),
      reach_(kind == RunKind::quick ? under_test.runner_pool->reach_for(trace) : 0),
      resident_at_start_(heap_.memory->resident_bytes().value_or(0)),
      work_limit_(under_test.lab.limits.work_for(trace)),
      time_limit_(under_test.lab.limits.trace_time + kTimePerOp * trace.ops.size()),
      limits_work_(under_test.lab.format_rules.limits_work && under_test.plugin.has_meter) {
  write_setup(settings);
  process_->give(under_test.plugin.image, memory().fd());
  if (await_ring({}))
    throw std::runtime_error("a runner did not start (" + output() + "); run `heapgrade doctor`");
  start_up_time_ = child_->cpu_time();
}

Runner::~Runner() {
  child_->finish();
  if (reach_ != 0) under_test_.runner_pool->give_back(std::move(heap_));
}

void Runner::write_setup(const Settings& settings) {
  const Lab& lab = under_test_.lab;
  hg_setup& setup = channel_->setup;
  setup.heap_address = lab.heap.address;
  setup.heap_limit = lab.heap.limit;
  setup.heap_segment = memory().segment();
  setup.libc_bytes = lab.limits.libc_bytes;
  if (limits_work_) {
    setup.operation_work =
        std::min(under_test_.brief_operation_work.value_or(UINT64_MAX), lab.limits.operation_work);
    setup.trace_work = work_limit_;
    channel_->work_deadline = std::min(lab.limits.operation_work, work_limit_);
  }
  setup.translation = static_cast<uint32_t>(under_test_.plugin.translation);
  setup.watch_loops = !under_test_.brief_operation_time && !under_test_.brief_operation_work &&
                      !under_test_.plugin.is_watched;
  setup.fill_payloads = lab.heap.payloads;
  setup.free_null = lab.heap.free_null;
  setup.poison_heap = lab.heap.poison;
  setup.has_holes = lab.heap.source == HeapSource::system;
  setup.load_cxx = under_test_.plugin.needs_cxx;
  setup.load_math = under_test_.plugin.needs_math;
  setup.load_old_libc_parts = under_test_.plugin.needs_old_libc_parts;
  setup.dumps = process_->shape.dumps;
  setup.watched = under_test_.plugin.is_watched;
  setup.quick_bytes = static_cast<uint32_t>(reach_);

  std::string packed;
  for (const auto& [name, value] : settings)
    packed.append(name).append(1, '\0').append(value).append(1, '\0');
  if (packed.size() >= HG_SETTINGS_BYTES) throw std::runtime_error("the lab's settings take more than 1 KiB");
  std::ranges::copy(packed, setup.settings);
}

// Tells the runner to load the plugin, by sending it an empty batch of requests. The runner has already
// reported its own start by then, so a plugin cannot fake a failure of that start.
std::optional<Halt> Runner::load() {
  return execute({});
}

std::optional<Halt> Runner::execute(std::span<const hg_request> requests,
                                    const std::function<bool()>& still_wanted) {
  make_room_for_output();
  std::ranges::copy(requests, channel_->requests);
  request_count_ = requests.size();
  channel_->request_count = static_cast<uint32_t>(request_count_);
  channel_->done = 0;
  channel_->change_count = 0;
  channel_->stop.kind = HG_RUNNING;
  ++ring_;
  // Wakes the runner. The result is ignored: if the send fails, the runner has died or is not listening, and
  // await_ring will find out which.
  send(process_->bell.get(), &ring_, sizeof ring_, MSG_NOSIGNAL | MSG_DONTWAIT);
  if (auto halt = await_ring(still_wanted)) return halt;

  if (const auto cause = overwork()) return end(*cause);
  if (done() == request_count_) return std::nullopt;
  const Halt halt{.stop = channel_->stop};
  const bool can_go_on = halt.stop.kind > HG_RUNNING && halt.stop.kind < HG_STOP_NOT_LOADED;
  return can_go_on ? halt : end(Halt::Cause::garbled);
}

std::optional<Halt> Runner::await_ring(const std::function<bool()>& still_wanted) {
  const Limits& limits = under_test_.lab.limits;
  std::chrono::nanoseconds last_time = child_->cpu_time();
  std::chrono::nanoseconds request_start = last_time;
  uint64_t work_at_request_start = work();
  size_t last_done = 0;
  const auto operation_time =
      ring_ > 1 ? under_test_.brief_operation_time.value_or(limits.operation_time) : limits.operation_time;
  for (int idle_ticks = 0;;) {
    if (under_test_.stop.stop_requested()) throw Cancelled();
    const uint64_t resident = resident_bytes();
    if (resident > limits.resident_bytes) return end(Halt::Cause::out_of_memory);
    const auto allowance =
        kTimePerMiB * static_cast<int64_t>((resident - std::min(resident, resident_at_start_)) >> 20);
    if (const auto cause = overwork()) return end(*cause);
    if (last_time > time_limit_ * slowdown(under_test_.plugin.bits) + allowance + time_for_work(work()))
      return end(Halt::Cause::overran);
    const auto earned =
        under_test_.brief_operation_time ? 0ns : time_for_work(work() - work_at_request_start);
    if (ring_ > 0 && last_time - request_start > operation_time + allowance + earned)
      return end(Halt::Cause::stalled);

    pollfd bell{process_->bell.get(), POLLIN, 0};
    if (poll(&bell, 1, static_cast<int>(kTick.count())) > 0) return hear_ring();

    if (still_wanted && !still_wanted()) return end(Halt::Cause::abandoned);
    const auto time = child_->cpu_time();
    idle_ticks = time == std::exchange(last_time, time) ? idle_ticks + 1 : 0;
    if (const size_t now_done = done(); now_done != std::exchange(last_done, now_done)) {
      request_start = time;
      work_at_request_start = work();
    }
    if (idle_ticks >= kAsleepTicks && child_->is_asleep()) return end(Halt::Cause::asleep);
    if (idle_ticks >= kStarvedTicks) throw std::runtime_error("a runner got no processor time for a minute");
  }
}

std::optional<Halt> Runner::hear_ring() {
  std::array<uint64_t, 2> heard{};
  const ssize_t count = recv(process_->bell.get(), heard.data(), sizeof heard, MSG_DONTWAIT);
  if (count <= 0) return end(Halt::Cause::died);
  if (count != sizeof ring_ || heard[0] != ring_) return end(Halt::Cause::garbled);
  return std::nullopt;
}

// Returns which work limit the plugin has passed, if any: the current request's or the whole trace's. The
// answer does not depend on when we look, since work only rises and a request that is over stays over.
std::optional<Halt::Cause> Runner::overwork() const {
  if (!limits_work_) return std::nullopt;
  // Reads the work count before `work_deadline`, the count by which the current request must end. In the
  // other order, the deadline could belong to an earlier request.
  const uint64_t so_far = work();
  const uint64_t deadline = std::atomic_ref(channel_->work_deadline).load(std::memory_order_acquire);
  const uint64_t limit = work_limit_;
  if (so_far <= std::min(deadline, limit)) return std::nullopt;
  return deadline < limit ? Halt::Cause::overworked : Halt::Cause::overworked_in_all;
}

std::chrono::nanoseconds Runner::time_for_work(uint64_t work) const {
  if (!limits_work_) return 0ns;
  const auto counted = static_cast<int64_t>(std::min(work, work_limit_));
  return std::min(kTimePerWork * counted, time_limit_ * kBackstopFactor);
}

Halt Runner::end(Halt::Cause cause) {
  // If the runner died after passing its work limit, the limit is reported as the cause.
  if (cause == Halt::Cause::died) cause = overwork().value_or(cause);
  if (cause >= Halt::Cause::stalled && cause <= Halt::Cause::overworked_in_all) {
    child_->send_signal(SIGALRM);  // the runner records where it is and whether it loops, and exits
    child_->wait(channel_->setup.watch_loops != 0 ? 2000ms : 250ms);
  }
  alive_ = false;
  Halt halt{.cause = cause, .status = cause == Halt::Cause::died ? child_->wait(5s) : child_->finish()};
  halt.stop = channel_->stop;
  halt.trace_work = work_limit_;
  halt.last_output = last_output();
  if (cause == Halt::Cause::died && halt.stop.kind >= HG_STOP_NOT_LOADED) halt.cause = Halt::Cause::stopped;
  // SIGKILL is treated as our failure, not the student's. A plugin cannot send it, so it came from an
  // administrator, or from a kernel short of memory.
  if (halt.cause == Halt::Cause::died && halt.status.signal == SIGKILL)
    throw std::runtime_error("a runner was killed from outside");
  return halt;
}

uint64_t Runner::resident_bytes() const {
  if (const auto exactly = memory().resident_bytes()) return *exactly;
  return alive_ && memory().has_true_residence() ? child_->resident_bytes() : 0;
}

size_t Runner::done() const {
  return std::min<size_t>(std::atomic_ref(channel_->done).load(std::memory_order_acquire), request_count_);
}

std::optional<hg_change> Runner::change(size_t index) const {
  if (index >= std::min<uint64_t>(std::atomic_ref(channel_->change_count).load(), HG_MAX_CHANGES))
    return std::nullopt;
  return channel_->changes[index];
}

std::vector<hg_record> Runner::records() const {
  const size_t count =
      std::min<size_t>(std::atomic_ref(channel_->record_count).load(), process_->record_room);
  const auto* first = reinterpret_cast<const hg_record*>(channel_ + 1);
  return {first, first + count};
}

size_t Runner::event_count() const {
  return under_test_.plugin.is_watched
             ? std::min<size_t>(std::atomic_ref(channel_->event_count).load(), HG_MAX_EVENTS)
             : 0;
}

std::vector<hg_event> Runner::events(size_t count) const {
  const auto* first = reinterpret_cast<const hg_event*>(reinterpret_cast<const hg_record*>(channel_ + 1) +
                                                        process_->record_room);
  return {first, first + count};
}

void Runner::write_offsets(std::span<const int64_t> offsets) {
  if (offsets.size_bytes() > process_->record_room * sizeof(hg_record))
    throw std::logic_error("a list does not fit the channel");
  std::ranges::copy(offsets, reinterpret_cast<int64_t*>(channel_ + 1));
}

uint64_t Runner::work() const {
  std::array<uint64_t, HG_METER_SLOTS> counters{};
  std::memcpy(counters.data(), process_->meter.data(), sizeof counters);
  uint64_t total = 0;
  for (const uint64_t counter : counters) total += std::min(counter, uint64_t{1} << 48);
  return total;
}

std::vector<uint64_t> Runner::work_in_loops() const {
  std::array<uint64_t, HG_METER_SLOTS> counters{};
  std::memcpy(counters.data(), process_->meter.data(), sizeof counters);
  std::vector<uint64_t> totals(HG_LOOPS_APART);
  for (size_t slot = HG_SHARED_SLOTS; slot < counters.size(); ++slot)
    totals[(slot - HG_SHARED_SLOTS) / HG_SLOTS_PER_LOOP] += std::min(counters.at(slot), uint64_t{1} << 48);
  return totals;
}

uint64_t Runner::bytes_printed() const {
  return dropped_output_ + static_cast<uint64_t>(lseek(process_->output.get(), 0, SEEK_CUR));
}

std::string Runner::read_output(uint64_t from, size_t count) const {
  std::string text(count, '\0');
  text.resize(static_cast<size_t>(
      std::max<ssize_t>(0, pread(process_->output.get(), text.data(), count, static_cast<off_t>(from)))));
  return text;
}

// Drops all but the end of the plugin's output between batches of requests, to keep the output file under its
// size limit.
void Runner::make_room_for_output() {
  const uint64_t held = bytes_printed() - dropped_output_;
  if (held < kRunnerOutputLimit / 8) return;
  if (dropped_output_ == 0) first_output_ = read_output(0, kOutputShown + 1);
  const std::string end = read_output(held - kOutputShown, kOutputShown);
  if (pwrite(process_->output.get(), end.data(), end.size(), 0) < 0 ||
      lseek(process_->output.get(), kOutputShown, SEEK_SET) < 0)
    throw_errno("keeping a plugin's output");
  dropped_output_ += held - kOutputShown;
}

std::string Runner::output() const {
  const std::string text = dropped_output_ > 0 ? first_output_ : read_output(0, kOutputShown + 1);
  return text.size() > kOutputShown ? printable(text.substr(0, kOutputShown)) + "\n[the rest is cut]"
                                    : printable(text);
}

std::string Runner::last_output() const {
  const uint64_t held = bytes_printed() - dropped_output_;
  if (bytes_printed() <= kOutputShown || held >= kRunnerOutputLimit) return output();
  const std::string text = read_output(held - kOutputShown, kOutputShown);
  return "[the start is cut]\n" +
         printable(text.substr(text.find('\n') + 1 < text.size() ? text.find('\n') + 1 : 0));
}

}  // namespace heapgrade
