// Runs a plugin in a confined process, the runner, and enforces the lab's limits on it.
//
// A RunnerProcess is started by launch_runner, often ahead of time by a RunnerPool. A Runner gives that
// process a plugin and a heap. Runner::load loads the plugin, and Runner::execute sends each window (batch)
// of requests through the shared channel of protocol/channel.h, and watches work, processor time and memory
// while it waits. A window that does not finish gives a Halt. Each process plays only one trace.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "grader/core/run/plugin_under_test.hpp"
#include "grader/core/run/runner_pool.hpp"

namespace heapgrade {

// Describes why a runner did not finish its requests.
struct Halt {
  enum class Cause : uint8_t {
    stopped,     // the runner gave its reason in `stop`
    died,        // the runner ended without giving a reason; see `status`
    stalled,     // one request took too long
    overran,     // all requests together took too long
    overworked,  // one request did too much counted work
    overworked_in_all,
    asleep,
    garbled,        // the runner broke the channel's protocol
    out_of_memory,  // the plugin touched more of the heap than the lab allows
    abandoned,      // the caller stopped waiting
  };
  Cause cause = Cause::stopped;
  hg_stop stop{};
  ExitStatus status;
  uint64_t trace_work = 0;  // the work limit for the whole trace
  std::string last_output;  // the end of the output, where a language's runtime reports errors
};

enum class RunKind : uint8_t { plain, quick, dumping };

// The judge controls one confined runner process, with its channel, heap and limits, through a Runner. Values
// from the process are returned as copies, and must not be trusted, since the plugin can write them.
class Runner {
 public:
  // Throws if the runner cannot be confined, in which case none of the plugin's code has run. RunKind::quick,
  // which postpones some checks (see judge/validity.cpp), requires `under_test.runner_pool` to be set.
  Runner(const PluginUnderTest& under_test, const Trace& trace, const Settings& settings, RunKind kind);
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;
  ~Runner();

  std::optional<Halt> load();
  // Runs one batch of requests, and returns a Halt if they did not all finish. While it waits, it asks
  // `still_wanted` now and then whether to go on.
  std::optional<Halt> execute(std::span<const hg_request> requests,
                              const std::function<bool()>& still_wanted = {});

  bool is_alive() const { return alive_; }
  bool has_dump() const { return channel_->has_dump != 0; }
  bool has_check() const { return channel_->has_check != 0; }
  bool has_resume() const { return channel_->has_resume != 0; }
  bool has_aligned() const { return channel_->has_aligned != 0; }
  // Returns how many requests of the last batch given to `execute` are complete.
  size_t done() const;
  hg_reply reply(size_t index) const { return channel_->replies[index]; }
  // Returns the map or unmap call with this index from the last batch of requests, or nothing if there were
  // fewer calls.
  std::optional<hg_change> change(size_t index) const;
  std::vector<hg_record> records() const;
  // These functions read the log of a plugin that was built to record its loads, stores, calls and branches.
  // `count` must be a value that event_count has returned.
  size_t event_count() const;
  std::vector<hg_event> events(size_t count) const;
  bool is_log_paused() const { return channel_->is_log_paused != 0; }
  uint32_t logged_heap_size() const { return channel_->logged_heap_size; }
  // Writes the block offsets that an HG_ARRANGE request reads, which give the new order of a free list.
  void write_offsets(std::span<const int64_t> offsets);

  // Returns the heap's memory, which has HG_MARGIN extra bytes on each side: heap offset 0 is at HG_MARGIN.
  const HeapMemory& memory() const { return *heap_.memory; }
  // Returns how far into the heap pages may already exist without this plugin having touched them. That
  // happens only with RunKind::quick, which reuses heaps, so for other runs it returns 0.
  uint64_t reach() const { return reach_; }
  // Returns how much of the heap has been touched and so takes real memory, or 0 if the kernel does not say.
  uint64_t resident_bytes() const;
  // Returns the start of what the plugin printed.
  std::string output() const;
  // Returns the end of what the plugin printed, which says more about a failure.
  std::string last_output() const;
  uint64_t bytes_printed() const;

  // Returns the work that metered code has counted.
  uint64_t work() const;
  // Returns the work done by each function that the meter counts separately.
  std::vector<uint64_t> work_in_loops() const;
  std::chrono::nanoseconds cpu_time() const { return child_->cpu_time() - start_up_time_; }

 private:
  void write_setup(const Settings& settings);
  std::string read_output(uint64_t from, size_t count) const;
  void make_room_for_output();
  std::optional<Halt> await_ring(const std::function<bool()>& still_wanted);
  std::optional<Halt> hear_ring();
  std::optional<Halt::Cause> overwork() const;
  std::chrono::nanoseconds time_for_work(uint64_t work) const;
  Halt end(Halt::Cause cause);

  PluginUnderTest under_test_;
  RunnerPool::Heap heap_;
  std::unique_ptr<RunnerProcess> process_;
  hg_channel* channel_;
  Child* child_;
  uint64_t reach_;
  uint64_t resident_at_start_;
  uint64_t work_limit_;
  std::chrono::nanoseconds time_limit_;
  std::chrono::nanoseconds start_up_time_{};
  bool limits_work_;
  std::string first_output_;  // the start of the output, saved when some is first dropped
  uint64_t dropped_output_ = 0;
  uint64_t ring_ = 0;
  size_t request_count_ = 0;
  bool alive_ = true;
};

}  // namespace heapgrade
