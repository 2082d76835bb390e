// Plays a trace in a runner, a window (batch) of operations at a time, and checks replies in a Ledger.
#pragma once

#include <optional>
#include <vector>

#include "grader/core/judge/ledger.hpp"
#include "grader/core/run/runner.hpp"

namespace heapgrade {

// Holds a heap partway through a trace, so that another plugin can resume from it.
struct HeapImage {
  std::string bytes;
  std::vector<uint64_t> addresses;  // what each operation so far returned
  int64_t first_free = -1;
};

// Runs one trace in a fresh runner, at the caller's pace. After a finding, the caller may ask only for the
// output and, while the runner is alive, for a dump.
class Replay {
 public:
  Replay(const PluginUnderTest& under_test, const Trace& trace, const Settings& settings, RunKind kind);

  // Loads and initialises the plugin.
  std::optional<Finding> start();
  // Installs `image` as the heap, and treats its operations as already played. Call it after `start`.
  std::optional<Finding> resume(const HeapImage& image);
  // Plays up to HG_WINDOW more operations, and records them in the ledger. They take one round trip to the
  // runner, except that each bad free is sent alone, so that its output can be identified. A trace that uses
  // free_at must be played one operation at a time.
  std::optional<Finding> advance(size_t count);
  // Checks every live payload and then, with `ask_checker`, calls the plugin's own heap checker.
  std::optional<Finding> check_heap(bool ask_checker);
  // Checks that all memory around the heap is still zero. Only a RunKind::quick run needs this call, because
  // other runs make the check after each batch of operations.
  std::optional<Finding> check_far_surroundings() const;
  // Sends the plugin one request that is not a trace operation. The answer is in runner().records().
  std::optional<Finding> ask(hg_request_kind kind) { return ask({.kind = static_cast<uint16_t>(kind)}); }
  std::optional<Finding> arrange(size_t list, std::span<const int64_t> offsets);

  // Appends the placement of each later operation to `placements`.
  void note_placements_in(std::vector<Placement>& placements) { placements_ = &placements; }

  size_t position() const { return position_; }
  // These functions return the last operation's pointer argument and result, or 0 for NULL or none.
  uint64_t last_operand() const { return last_operand_; }
  uint64_t last_address() const { return last_address_; }
  const Ledger& ledger() const { return ledger_; }
  const Runner& runner() const { return runner_; }

 private:
  std::optional<Finding> ask(hg_request request);
  std::optional<Finding> check_surroundings() const { return ledger_.check_surroundings(runner_.reach()); }
  std::optional<Op> by_id(const Op& op) const;
  std::optional<Finding> play_window(size_t count);
  hg_request plan(size_t index);
  hg_request plan_bad_free(const Op& op) const;
  std::span<const hg_change> changes_through(size_t request);
  std::optional<Finding> enter_completed();
  std::optional<Finding> enter_next();
  Finding explain(const Halt& halt);

  PluginUnderTest under_test_;
  const Trace& trace_;
  bool dumps_;
  Runner runner_;
  Ledger ledger_;
  size_t position_ = 0;  // operations entered in the ledger
  size_t window_start_ = 0;
  std::vector<Op> window_;
  std::vector<uint32_t> last_op_of_slot_;  // operation numbers, counted from 1
  std::vector<uint64_t> freed_at_;         // the address that each slot last freed, in a lab with bad frees
  std::vector<hg_change> changes_;
  size_t changes_read_ = 0;  // how many of this batch's map and unmap calls have been read
  uint64_t printed_before_ = 0;
  bool checks_aligned_ = true;
  uint64_t last_operand_ = 0;
  uint64_t last_address_ = 0;
  std::vector<Placement>* placements_ = nullptr;
};

}  // namespace heapgrade
