#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "grader/core/run/plugin_under_test.hpp"
#include "grader/core/run/runner_pool.hpp"

namespace heapgrade {

// Why a runner did not finish what it was asked.
struct Halt {
  enum class Cause : uint8_t {
    stopped,     // it said why, in `stop`
    died,        // without saying why; see `status`
    stalled,     // one request took too long
    overran,     // all of them together did
    overworked,  // one request did too much counted work
    overworked_in_all,
    asleep,
    garbled,        // it broke the channel's protocol
    out_of_memory,  // it touched more of the heap than the lab allows
    abandoned,      // the caller had seen enough
  };
  Cause cause = Cause::stopped;
  hg_stop stop{};
  ExitStatus status;
  uint64_t trace_work = 0;  // the limit that it was under
  std::string last_output;  // where a language's runtime says why it gave up
};

enum class RunKind : uint8_t { plain, quick, dumping };

// The judge's handle on one confined runner process: its channel, its heap and its limits.
// Everything that it returns from the process is a copy, and is a claim, not a fact.
class Runner {
 public:
  // Throws if the runner cannot be confined. None of the plugin's code has run by then.
  // A quick pass needs the subject's standby; judge/validity.cpp says what it leaves out.
  Runner(const PluginUnderTest& subject, const Trace& trace, const Settings& settings, RunKind kind);
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;
  ~Runner();

  std::optional<Halt> load();
  // While a slow window runs, `still_wanted` is asked now and then whether to go on waiting.
  std::optional<Halt> execute(std::span<const hg_request> requests,
                              const std::function<bool()>& still_wanted = {});

  bool is_alive() const { return alive_; }
  bool has_dump() const { return channel_->has_dump != 0; }
  bool has_check() const { return channel_->has_check != 0; }
  bool has_resume() const { return channel_->has_resume != 0; }
  bool has_aligned() const { return channel_->has_aligned != 0; }
  // How many requests of the last window are complete.
  size_t done() const;
  hg_reply reply(size_t index) const { return channel_->replies[index]; }
  // One of the last window's calls of map and unmap, if there were that many.
  std::optional<hg_change> change(size_t index) const;
  std::vector<hg_record> records() const;
  // A watched plugin's log. `count` must be one that event_count has given.
  size_t event_count() const;
  std::vector<hg_event> events(size_t count) const;
  bool is_log_paused() const { return channel_->is_log_paused != 0; }
  uint32_t logged_heap_size() const { return channel_->logged_heap_size; }
  // For HG_ARRANGE.
  void write_offsets(std::span<const int64_t> offsets);

  // The heap with its margins: heap offset 0 is at HG_MARGIN.
  const HeapMemory& memory() const { return *heap_.memory; }
  // In a quick pass, how far into the heap pages may exist that the plugin has not touched; otherwise 0.
  uint64_t reach() const { return reach_; }
  // How much of it has been touched, and so takes real memory; 0 if the kernel will not say.
  uint64_t resident_bytes() const;
  // The start of what the plugin printed.
  std::string output() const;
  // Its end, which says more of a failure.
  std::string last_output() const;
  uint64_t bytes_printed() const;

  // What metered code has counted, and the processor time used since the runner was ready.
  uint64_t work() const;
  // The part of that work done by each function that the meter counts apart.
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

  PluginUnderTest subject_;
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
  std::string first_output_;  // once some has been dropped
  uint64_t dropped_output_ = 0;
  uint64_t ring_ = 0;
  size_t request_count_ = 0;
  bool alive_ = true;
};

}  // namespace heapgrade
