// Describes how an allocator lays out its heap, and reads a heap by that description.
//
// The layout is learnt from access logs. `layout_probe` supplies a trace that exercises the allocator.
// `learn_layout` finds the header, size encoding, flags and footers that explain the most heaps, and calls
// `learn_lists` to find the free lists. `HeapReader` then reads the heap after any operation, and
// `HeapChecker` checks its invariants. Each choice is made by vote, because the allocator may be broken.
//
// A block is identified by the address of its payload, and every offset here is relative to that address.
#pragma once

#include "grader/explain/access_log/memory_history.hpp"

namespace heapgrade::explain {

struct WordAt {
  int64_t offset = 0;
  uint32_t width = 4;

  uint64_t address(uint64_t block) const { return block + static_cast<uint64_t>(offset); }
  auto operator<=>(const WordAt&) const = default;
};

struct SizeCode {
  uint64_t mask = 0;
  int shift = 0;  // a right shift if positive, and a left shift if negative

  uint64_t size_in(uint64_t word) const {
    return shift >= 0 ? (word & mask) >> shift : (word & mask) << -shift;
  }
};

struct FlagAt {
  int64_t offset = 0;  // the offset of the byte that holds the flag
  int bit = 0;
  bool when_used = true;

  auto operator<=>(const FlagAt&) const = default;
};

// The encoding of a link. Its target is unit * value + bias, plus its own block's address if it is relative.
struct LinkCode {
  int64_t unit = 1;
  uint64_t bias = 0;
  bool is_relative = false;

  uint64_t target(uint64_t value, uint32_t width, uint64_t block) const;
  auto operator<=>(const LinkCode&) const = default;
};

// A word outside the blocks that points to a block, such as a list head.
struct Anchor {
  uint64_t address = 0;
  uint32_t width = 4;
  LinkCode code;
};

struct Layout {
  WordAt header;
  SizeCode size;
  uint64_t overhead = 0;  // the bytes that a block takes beyond the size in its header
  uint64_t first = 0;

  std::optional<FlagAt> used;
  std::optional<FlagAt> preceding_used;
  std::optional<int64_t> footer;  // the footer's offset from the next block's payload
  bool used_have_footers = false;

  std::optional<WordAt> next;
  std::optional<WordAt> previous;
  LinkCode link;
  std::vector<Anchor> heads;
  std::vector<Anchor> markers;  // other pointers to blocks, such as next fit's rover
};

// The heap after one operation.
struct HeapPicture {
  struct Block {
    uint64_t at = 0;
    uint64_t size = 0;  // the distance to the next block
    bool used = false;  // read from the block's tag, if the layout has a used bit
    const Ledger::Block* live = nullptr;
  };
  struct List {
    const Anchor* head = nullptr;
    std::vector<uint64_t> members;
    std::optional<uint64_t> stray;  // the last link's target, unless it is a new free block or the end
  };

  std::vector<Block> blocks;
  bool tiles = false;  // every live payload starts a block, and the last block ends inside the heap
  uint64_t end = 0;    // where the payload after the last block would be
  std::vector<List> lists;

  const Block* block_at(uint64_t address) const;
  const Block* block_over(uint64_t address) const;
};

class HeapReader {
 public:
  HeapReader(const Layout& layout, const MemoryHistory& history, size_t op)
      : layout_(layout), history_(history), played_(history.access_log().ops[op]) {}

  HeapPicture blocks() const;
  HeapPicture with_lists() const;

  std::optional<uint64_t> word(uint64_t address, uint32_t width) const {
    return history_.read(address, width, played_.end);
  }
  std::optional<bool> says_used(const FlagAt& flag, uint64_t block) const;
  // Returns the link's target, or 0 for a null link. Returns nothing if the word holds payload or copied
  // data.
  std::optional<uint64_t> link(const WordAt& field, uint64_t block) const;
  std::optional<uint64_t> target(const Anchor& anchor) const;

 private:
  HeapPicture::List follow(const Anchor& head, const HeapPicture& picture, std::set<uint64_t>& listed) const;

  const Layout& layout_;
  const MemoryHistory& history_;
  const LoggedOp& played_;
};

// Describes the layout in words: "the size is in 8 bytes at 8 bytes before the payload; there is a used bit".
std::string describe(const Layout& layout);

}  // namespace heapgrade::explain
