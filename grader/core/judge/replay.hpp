#pragma once

#include <optional>
#include <vector>

#include "grader/core/judge/ledger.hpp"
#include "grader/core/run/runner.hpp"

namespace heapgrade {

// A heap partway through a trace, for another plugin to go on from.
struct HeapImage {
  std::string bytes;
  std::vector<uint64_t> addresses;  // what each operation so far returned
  int64_t first_free = -1;
};

// One run of one trace in a fresh runner, advanced at the caller's pace. After a finding, it may only be
// asked for its output and, while it is alive, for a dump.
class Replay {
 public:
  Replay(const PluginUnderTest& subject, const Trace& trace, const Settings& settings, RunKind kind);

  // Loads and initialises the plugin.
  std::optional<Finding> start();
  // After start, takes the first operations as played, with this result.
  std::optional<Finding> resume(const HeapImage& image);
  // Plays up to HG_WINDOW further operations, and enters them in the ledger. That takes one round trip,
  // except that a bad free gets one of its own, so that what it prints can be told apart.
  // A trace with free_at must be played singly.
  std::optional<Finding> advance(size_t count);
  // Reads every live payload, and may then ask the plugin's own checker.
  std::optional<Finding> check_heap(bool ask_checker);
  // Reads everything around the heap. Only a quick pass has not done so after each window.
  std::optional<Finding> check_far_surroundings() const;
  // Makes one request of the plugin that is not an operation. Its answer is in runner().records().
  std::optional<Finding> ask(hg_request_kind kind) { return ask({.kind = static_cast<uint16_t>(kind)}); }
  std::optional<Finding> arrange(size_t list, std::span<const int64_t> offsets);

  // Each operation that is entered from now on is added to `placements`.
  void note_placements_in(std::vector<Placement>& placements) { placements_ = &placements; }

  size_t position() const { return position_; }
  // What the last operation was given and returned; 0 for NULL or nothing.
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

  PluginUnderTest subject_;
  const Trace& trace_;
  bool dumps_;
  Runner runner_;
  Ledger ledger_;
  size_t position_ = 0;  // operations entered in the ledger
  size_t window_start_ = 0;
  std::vector<Op> window_;
  std::vector<uint32_t> last_op_of_slot_;  // from 1
  std::vector<uint64_t> freed_at_;         // by slot, in a lab that has bad frees
  std::vector<hg_change> changes_;
  size_t changes_read_ = 0;  // of this window's
  uint64_t printed_before_ = 0;
  bool checks_aligned_ = true;
  uint64_t last_operand_ = 0;
  uint64_t last_address_ = 0;
  std::vector<Placement>* placements_ = nullptr;
};

}  // namespace heapgrade
