#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "grader/protocol/abi/heapgrade_plugin.h"
#include "grader/protocol/channel.h"

namespace heapgrade {

// A heap as a plugin describes it, in the lab's own units. Numbers are clamped far inside 64 bits, so sums
// of a few of them cannot overflow.
struct Dump {
  struct Footer {
    int64_t size = 0;
    bool used = false;
    bool operator==(const Footer&) const = default;
  };
  struct Block {
    int64_t offset = 0;
    int64_t size = 0;
    bool used = false;
    std::optional<Footer> footer;
    std::optional<bool> preceding_used;

    bool same_place(const Block& other) const {
      return offset == other.offset && size == other.size && used == other.used;
    }
    bool operator==(const Block&) const = default;
  };
  struct Node {
    int64_t offset = 0;
    int64_t back_link = HEAPGRADE_LINK_ABSENT;
    bool operator==(const Node&) const = default;
  };
  struct List {
    std::string name;
    std::vector<Node> nodes;
    std::optional<int64_t> loops_to;  // the member that its last link leads back to
    bool operator==(const List&) const = default;
  };

  int64_t start = 0;
  int64_t end = 0;
  std::vector<Block> blocks;
  std::vector<List> lists;
  std::map<std::string, int64_t> counters;
  std::vector<int32_t> cells;

  const Block* block_at(int64_t offset) const;
  // The block whose span holds `offset`, given what a block takes beyond its size.
  const Block* block_over(int64_t offset, int64_t overhead) const;
  const List* list_holding(int64_t offset) const;
  bool has_cycle() const;
  // Once a list has left the blocks it can lead anywhere, so only this kind of cycle is a mistake in itself.
  bool cycles_among_blocks(const List& list) const;
  // What is wrong with it on its face, if anything: no correct allocator's heap has such a flaw.
  std::optional<std::string> flaw() const;
  size_t entry_count() const;
};

// Any records at all make a dump; whether it makes sense is for the judge.
Dump read_dump(std::span<const hg_record> records);

// The heap after initialisation or after one operation.
struct Step {
  std::optional<int64_t> address;  // what the operation returned, unless NULL or nothing
  Dump dump;
  std::optional<int64_t> operand;  // the address that it freed or resized
};

}  // namespace heapgrade
