// Checks each block that an allocator returns, and the heap's bytes, against the judge's own records.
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

// Holds the judge's own record of a heap. It is built from the addresses that a plugin returned and from the
// heap's bytes, never from the plugin's description of them.
class Ledger {
 public:
  struct Block {
    uint64_t address = 0;  // 0 means NULL
    uint64_t size = 0;
    uint32_t id = 0;
  };

  Ledger(const HeapRules& rules, const HeapMemory& memory, uint32_t slot_count);

  // Returns the seed of the byte pattern that fills a block's payload.
  static uint32_t pattern(uint32_t id, uint32_t slot) { return (id + 1) * 0x85EBCA6BU + slot * 0xC2B2AE35U; }

  // Checks and records one operation. With `null_allowed`, returning NULL is not a fault. `changes` lists
  // what the operation mapped and unmapped.
  std::optional<Finding> enter(const Op& op, const hg_reply& reply, bool null_allowed,
                               std::span<const hg_change> changes = {});
  // Records the heap's growth during a request that changes no block.
  std::optional<Finding> enter_growth(uint64_t heap_size, std::span<const hg_change> changes);
  // Raises the required alignment, since a trace may demand more than its lab does.
  void require_alignment(uint64_t alignment) { alignment_ = std::max(alignment_, alignment); }

  // Checks that no live payload and no hole (range that the allocator has unmapped) has been overwritten.
  std::optional<Finding> check_payloads() const;
  // Checks that the memory around the heap is still zero, except between the heap's end and offset `skip_to`.
  std::optional<Finding> check_surroundings(uint64_t skip_to = 0) const;

  // Returns the finding for a byte that should not have changed.
  Finding damaged(uint64_t address) const;

  const Block& block(uint32_t slot) const { return blocks_[slot]; }
  std::optional<uint32_t> slot_at(uint64_t address) const;
  // Returns the heap size from which utilisation is computed.
  uint64_t heap_used() const { return rules_.sized_by_payload ? highest_end_ : most_mapped_; }
  // Returns whether some block ends more than 25% past heap_used(), as it can in a heap with unmapped gaps.
  // Block offsets then say little about how well the heap is used.
  bool is_scattered() const { return highest_end_ > heap_used() + heap_used() / 4; }
  // These functions return the bytes that reallocs had to preserve, and how many of those they moved.
  uint64_t bytes_kept() const { return bytes_kept_; }
  uint64_t bytes_moved() const { return bytes_moved_; }
  // These functions estimate the cost of calling check_payloads now, and of all operations so far. The unit
  // is the time taken to handle one byte.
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
  // Searches all blocks, which is slow, so it is used only to word a finding.
  const Block* live_block_within(uint64_t from, uint64_t to) const;
  const unsigned char* bytes_at(uint64_t address) const {
    return memory_.data() + HG_MARGIN + (address - rules_.address);
  }
  std::string place(uint64_t address) const;
  std::string describe(const Block& block) const;

  const HeapRules& rules_;
  const HeapMemory& memory_;
  std::vector<Block> blocks_;
  Occupancy occupied_;  // maintained only if the lab has payloads
  Holes holes_;
  uint64_t alignment_;
  uint64_t heap_size_ = 0;  // including holes
  uint64_t most_mapped_ = 0;
  uint64_t highest_end_ = 0;
  uint64_t bytes_kept_ = 0;
  uint64_t bytes_moved_ = 0;
  uint64_t live_bytes_ = 0;
  uint64_t cost_so_far_ = 0;
};

}  // namespace heapgrade
