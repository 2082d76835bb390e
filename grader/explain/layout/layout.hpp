// How an allocator lays out its heap, as far as that has been learnt, and the heap read by it. A block goes
// by the address of its payload, and every offset here is from that.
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
  int shift = 0;  // to the right, if positive

  uint64_t size_in(uint64_t word) const {
    return shift >= 0 ? (word & mask) >> shift : (word & mask) << -shift;
  }
};

struct FlagAt {
  int64_t offset = 0;  // of its byte
  int bit = 0;
  bool when_used = true;

  auto operator<=>(const FlagAt&) const = default;
};

// The block that a link names is at unit * value + bias, and from the link's own block if it is relative.
struct LinkCode {
  int64_t unit = 1;
  uint64_t bias = 0;
  bool is_relative = false;

  uint64_t target(uint64_t value, uint32_t width, uint64_t block) const;
  auto operator<=>(const LinkCode&) const = default;
};

// A word outside the blocks that names one.
struct Anchor {
  uint64_t address = 0;
  uint32_t width = 4;
  LinkCode code;
};

struct Layout {
  WordAt header;
  SizeCode size;
  uint64_t overhead = 0;  // what a block takes beyond the size in its header
  uint64_t first = 0;

  std::optional<FlagAt> used;
  std::optional<FlagAt> preceding_used;
  std::optional<int64_t> footer;  // from the next block's payload
  bool used_have_footers = false;

  std::optional<WordAt> next;
  std::optional<WordAt> previous;
  LinkCode link;
  std::vector<Anchor> heads;
  std::vector<Anchor> markers;  // such as next fit's rover
};

// The heap after one operation.
struct HeapPicture {
  struct Block {
    uint64_t at = 0;
    uint64_t size = 0;  // up to the next block
    bool used = false;  // by its tag, where there is one
    const Ledger::Block* live = nullptr;
  };
  struct List {
    const Anchor* head = nullptr;
    std::vector<uint64_t> members;
    std::optional<uint64_t> stray;  // where the last link leads, if not to a further free block or to the end
  };

  std::vector<Block> blocks;
  bool tiles = false;  // every live payload is some block's, and the last ends inside the heap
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
  // 0 for none. Nothing if the word is not the allocator's own.
  std::optional<uint64_t> link(const WordAt& field, uint64_t block) const;
  std::optional<uint64_t> target(const Anchor& anchor) const;

 private:
  HeapPicture::List follow(const Anchor& head, const HeapPicture& picture, std::set<uint64_t>& listed) const;

  const Layout& layout_;
  const MemoryHistory& history_;
  const LoggedOp& played_;
};

// "an 8-byte header that holds the size and a used bit, footers on free blocks, and ..."
std::string describe(const Layout& layout);

}  // namespace heapgrade::explain
