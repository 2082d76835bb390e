#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "grader/base/descriptor.hpp"
#include "grader/core/judge/finding.hpp"
#include "grader/core/judge/holes.hpp"
#include "grader/core/judge/occupancy.hpp"
#include "grader/core/run/heap_memory.hpp"
#include "grader/protocol/channel.h"

namespace heapgrade {

// The judge's own account of a heap. It is built from the addresses that a plugin returned and from the
// heap's bytes, never from the plugin's opinion of either.
class Ledger {
 public:
  struct Block {
    uint64_t address = 0;  // 0: NULL
    uint64_t size = 0;
    uint32_t id = 0;
  };

  Ledger(const HeapRules& rules, const HeapMemory& memory, uint32_t slot_count);

  // The seed of the bytes that a block's payload holds.
  static uint32_t pattern(uint32_t id, uint32_t slot) { return (id + 1) * 0x85EBCA6BU + slot * 0xC2B2AE35U; }

  // Accounts for one operation. With `null_allowed`, a refusal to allocate is not a fault.
  // `changes` are what it mapped and unmapped on the way.
  std::optional<Finding> enter(const Op& op, const hg_reply& reply, bool null_allowed,
                               std::span<const hg_change> changes = {});
  // Accounts for a request that leaves the blocks as they are.
  std::optional<Finding> enter_growth(uint64_t heap_size, std::span<const hg_change> changes);
  // A trace may ask for more than its lab does.
  void require_alignment(uint64_t alignment) { alignment_ = std::max(alignment_, alignment); }

  // Reads every live payload, and every hole.
  std::optional<Finding> check_payloads() const;
  // Reads everything around the heap, except between its end and the offset `skip_to`.
  std::optional<Finding> check_surroundings(uint64_t skip_to = 0) const;

  // What to say about a byte that should not have changed.
  Finding damaged(uint64_t address) const;

  const Block& block(uint32_t slot) const { return blocks_[slot]; }
  std::optional<uint32_t> slot_at(uint64_t address) const;
  // The size that utilisation goes by.
  uint64_t heap_used() const { return rules_.sized_by_payload ? highest_end_ : most_mapped_; }
  // Whether offsets go so far beyond that size that they say little of how it is used.
  bool is_scattered() const { return highest_end_ > heap_used() + heap_used() / 4; }
  // The bytes that resizing has had to keep, and those of them that it has had to move.
  uint64_t bytes_kept() const { return bytes_kept_; }
  uint64_t bytes_moved() const { return bytes_moved_; }
  // In bytes' worth of time: what check_payloads would cost now, and what all operations so far have cost.
  uint64_t cost_of_check() const {
    return live_bytes_ + holes_.junk_bytes() + kBlockCost * (blocks_.size() + holes_.by_start().size());
  }
  uint64_t cost_so_far() const { return cost_so_far_; }

 private:
  static constexpr uint64_t kBlockCost = 512;

  std::optional<Finding> check_placement(const Op& op, uint64_t address) const;
  void note_heap_size(uint64_t claimed);
  std::optional<Finding> apply(const hg_change& change);
  std::optional<Finding> check_holes() const;
  std::optional<Finding> first_written(uint64_t from, uint64_t to) const;
  void forget(uint32_t slot);
  std::pair<uint64_t, uint64_t> granules(const Block& block) const;
  // Slow: only for wording a finding.
  const Block* live_block_within(uint64_t from, uint64_t to) const;
  const unsigned char* bytes_at(uint64_t address) const {
    return memory_.data() + HG_MARGIN + (address - rules_.address);
  }
  std::string place(uint64_t address) const;
  std::string describe(const Block& block) const;

  const HeapRules& rules_;
  const HeapMemory& memory_;
  std::vector<Block> blocks_;
  Occupancy occupied_;  // kept only where there are payloads
  Holes holes_;
  uint64_t alignment_;
  uint64_t heap_size_ = 0;  // with its holes
  uint64_t most_mapped_ = 0;
  uint64_t highest_end_ = 0;
  uint64_t bytes_kept_ = 0;
  uint64_t bytes_moved_ = 0;
  uint64_t live_bytes_ = 0;
  uint64_t cost_so_far_ = 0;
};

}  // namespace heapgrade
