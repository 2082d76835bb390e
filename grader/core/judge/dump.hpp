// The heap dump that a plugin reports after an operation, and the function that parses it.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "grader/protocol/abi/heapgrade_plugin.h"
#include "grader/protocol/channel.h"

namespace heapgrade {

// Holds a heap as a plugin describes it, in the lab's own units. Numbers are clamped well within 64 bits, so
// adding a few of them cannot overflow.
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
    std::optional<int64_t> loops_to;  // in a cycle, the member that the last link leads back to
    bool operator==(const List&) const = default;
  };

  int64_t start = 0;
  int64_t end = 0;
  std::vector<Block> blocks;
  std::vector<List> lists;
  std::map<std::string, int64_t> counters;
  std::vector<int32_t> cells;

  const Block* block_at(int64_t offset) const;
  // Returns the block that contains `offset`, or null. `overhead` is what a block takes beyond its size.
  const Block* block_over(int64_t offset, int64_t overhead) const;
  const List* list_holding(int64_t offset) const;
  bool has_cycle() const;
  // Returns whether `list` has a cycle made only of real blocks. A list that has strayed outside the blocks
  // can lead anywhere, so only this kind of cycle is a mistake in itself.
  bool cycles_among_blocks(const List& list) const;
  // Describes an inconsistency that no correct allocator's heap can have, if the dump has one.
  std::optional<std::string> flaw() const;
  size_t entry_count() const;
};

// Builds a dump from the records that a plugin reported. It accepts any records, however wrong, and leaves
// the judge to decide whether the dump makes sense.
Dump read_dump(std::span<const hg_record> records);

// Holds the heap after initialisation or after one operation.
struct Step {
  std::optional<int64_t> address;  // the address returned; absent for NULL or no result
  Dump dump;
  std::optional<int64_t> operand;  // the address that the operation freed or resized
};

}  // namespace heapgrade
