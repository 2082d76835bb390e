#include "grader/explain/layout/layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"

namespace heapgrade::explain {
namespace {

constexpr size_t kMaxBlocks = 2000;
// Stands for the target of a free-list pointer that cannot be read. For example, the allocator may never have
// set the pointer, so that its word still holds bytes of an earlier payload.
constexpr uint64_t kNowhere = UINT64_MAX;

}  // namespace

uint64_t LinkCode::target(uint64_t value, uint32_t width, uint64_t block) const {
  if (value == 0) return 0;
  if (is_relative && width == 4) value = static_cast<uint64_t>(int64_t{static_cast<int32_t>(value)});
  return value * static_cast<uint64_t>(unit) + bias + (is_relative ? block : 0);
}

const HeapPicture::Block* HeapPicture::block_over(uint64_t address) const {
  const auto after = std::ranges::upper_bound(blocks, address, {}, &Block::at);
  return after != blocks.begin() && address - (after - 1)->at < (after - 1)->size ? &*(after - 1) : nullptr;
}

const HeapPicture::Block* HeapPicture::block_at(uint64_t address) const {
  const Block* block = block_over(address);
  return block != nullptr && block->at == address ? block : nullptr;
}

std::optional<bool> HeapReader::says_used(const FlagAt& flag, uint64_t block) const {
  const auto byte = word(block + static_cast<uint64_t>(flag.offset), 1);
  return byte ? std::optional(((*byte >> flag.bit & 1) != 0) == flag.when_used) : std::nullopt;
}

std::optional<uint64_t> HeapReader::link(const WordAt& field, uint64_t block) const {
  const auto value = word(field.address(block), field.width);
  return value ? std::optional(layout_.link.target(*value, field.width, block)) : std::nullopt;
}

std::optional<uint64_t> HeapReader::target(const Anchor& anchor) const {
  const auto value = word(anchor.address, anchor.width);
  return value ? std::optional(anchor.code.target(*value, anchor.width, anchor.address)) : std::nullopt;
}

HeapPicture HeapReader::blocks() const {
  const uint64_t heap_end = history_.access_log().heap + played_.heap_size;
  const auto tags = std::max(static_cast<uint64_t>(-layout_.header.offset), layout_.overhead);
  HeapPicture picture{.end = layout_.first};
  auto live = played_.live.begin();
  uint64_t& at = picture.end;
  while (picture.blocks.size() < kMaxBlocks &&
         layout_.header.address(at) + layout_.header.width <= heap_end) {
    while (live != played_.live.end() && live->size == 0 && live->address < at) ++live;
    const bool has_live = live != played_.live.end();
    const auto header = word(layout_.header.address(at), layout_.header.width);
    if (!header || (has_live && live->address < at)) return picture;
    const uint64_t size = layout_.size.size_in(*header);
    // A size of 0 is the end marker, or space that has not been used yet.
    if (size == 0 && (layout_.overhead == 0 || !has_live)) break;
    HeapPicture::Block block{.at = at, .size = size + layout_.overhead};
    if (has_live && live->address == at) block.live = &*live++;
    block.used = layout_.used ? says_used(*layout_.used, at).value_or(false) : block.live != nullptr;
    picture.blocks.push_back(block);
    at += block.size;
    if (size > played_.heap_size || at > heap_end + tags) return picture;
  }
  picture.tiles =
      std::all_of(live, played_.live.end(), [](const Ledger::Block& block) { return block.size == 0; });
  return picture;
}

// Follows one free list. A list ends at null, at its own start, or at a sentinel outside the blocks.
HeapPicture::List HeapReader::follow(const Anchor& head, const HeapPicture& picture,
                                     std::set<uint64_t>& listed) const {
  HeapPicture::List list{&head};
  const WordAt next = layout_.next.value_or(WordAt{});
  for (uint64_t at = target(head).value_or(0);; at = link(next, at).value_or(kNowhere)) {
    const bool is_start = !list.members.empty() && at == list.members.front() &&
                          link(layout_.previous.value_or(next), at) == list.members.back();
    if (at != kNowhere && (at < layout_.first || at >= picture.end || is_start)) return list;
    const HeapPicture::Block* block = picture.block_at(at);
    if (block == nullptr || block->used || block->live != nullptr || !listed.insert(at).second) {
      list.stray = at;
      return list;
    }
    list.members.push_back(at);
  }
}

HeapPicture HeapReader::with_lists() const {
  HeapPicture picture = blocks();
  std::set<uint64_t> listed;
  for (const Anchor& head : layout_.heads) {
    // A circular list's sentinel has a second word that points to the last block. That word is not another
    // head.
    const auto ends_there = [&](const HeapPicture::List& list) {
      return list.head->address + list.head->width == head.address && !list.members.empty() &&
             target(head) == list.members.back() &&
             link(layout_.next.value_or(WordAt{}), list.members.back()) != 0;
    };
    if (std::ranges::any_of(picture.lists, ends_there)) continue;
    if (HeapPicture::List list = follow(head, picture, listed); !list.members.empty() || list.stray)
      picture.lists.push_back(std::move(list));
  }
  return picture;
}

std::string describe(const Layout& layout) {
  std::vector<std::string> parts{fmt::format("the size is in {} at {} before the payload",
                                             counted(layout.header.width, "byte"),
                                             counted(static_cast<uint64_t>(-layout.header.offset), "byte"))};
  if (layout.used)
    parts.emplace_back(layout.preceding_used ? "there are bits for used and preceding-used"
                                             : "there is a used bit");
  if (layout.footer)
    parts.emplace_back(layout.used_have_footers ? "every block has a footer" : "free blocks have footers");
  if (layout.next) {
    parts.push_back(
        fmt::format("free blocks are linked {}, by {}", layout.previous ? "both ways" : "one way",
                    layout.link.is_relative || layout.link.bias + 4096 > 8192 ? "offsets" : "pointers"));
  }
  return join(parts, "; ");
}

}  // namespace heapgrade::explain
