#include "grader/explain/layout/invariants.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "grader/base/text.hpp"

namespace heapgrade::explain {
namespace {

using enum Invariant;

constexpr size_t kOpsSampled = 48;

// Inspects one heap, and calls the listener at each place where an invariant applies, whether or not it
// holds.
class Inspection {
 public:
  using Listener = std::function<void(Invariant, const HeapPicture::Block&, bool holds,
                                      const std::function<InvariantViolation()>& violation)>;

  Inspection(const Layout& layout, const MemoryHistory& history, size_t op, Listener listener)
      : layout_(layout),
        access_log_(history.access_log()),
        played_(access_log_.ops[op]),
        reader_(layout, history, op),
        picture_(reader_.with_lists()),
        tell_(std::move(listener)) {}

  // Runs the checks. Returns true if the blocks tile the heap: they follow one another without gaps, and
  // include every live payload.
  bool run() const {
    if (picture_.blocks.empty() && played_.live.empty()) return true;
    // Checks nothing if the returned block is outside the heap, because the judge reports that itself.
    if (played_.result.address != 0 && played_.result.address - access_log_.heap >= played_.heap_size)
      return false;
    check_tiling();
    if (!picture_.tiles) return false;
    for (size_t i = 0; i < picture_.blocks.size(); ++i) {
      check_tags(picture_.blocks[i]);
      if (i > 0) check_preceding_bit(picture_.blocks[i - 1], picture_.blocks[i].at);
    }
    if (!picture_.blocks.empty() &&
        reader_.word(header_of(picture_.end), layout_.header.width).value_or(0) != 0)
      check_preceding_bit(picture_.blocks.back(), picture_.end);
    if (!layout_.heads.empty()) check_lists();
    for (const Anchor& marker : layout_.markers) check_marker(marker);
    return true;
  }

 private:
  template <class... Values>
  void expect(bool holds, Invariant invariant, const HeapPicture::Block& block,
              std::initializer_list<uint64_t> words, fmt::format_string<Values...> sentence,
              Values&&... values) const {
    tell_(invariant, block, holds, [&] {
      return InvariantViolation{invariant, block.at, words,
                                fmt::format(sentence, std::forward<Values>(values)...)};
    });
  }

  std::string place(uint64_t address) const { return access_log_.place(address); }
  uint64_t header_of(uint64_t block) const { return layout_.header.address(block); }

  void check_tiling() const {
    const HeapPicture::Block last =
        picture_.blocks.empty() ? HeapPicture::Block{layout_.first} : picture_.blocks.back();
    const uint64_t heap_end = access_log_.heap + played_.heap_size;
    const uint64_t next = last.at + last.size;
    const auto missed = std::ranges::find_if(played_.live, [&](const Ledger::Block& live) {
      return live.size > 0 && picture_.block_at(live.address) == nullptr;
    });
    const std::initializer_list<uint64_t> words{header_of(last.at), header_of(next)};
    if (picture_.tiles) {
      tell_(tiling, last, true, {});
      // Expects the blocks to reach the heap's end, to within 64 bytes, or a page if the heap was mapped in
      // whole pages. A trace with settings is exempt: it may follow an earlier trace, which leaves the heap
      // larger than the allocator knows.
      const uint64_t slack = access_log_.has_mappings && played_.heap_size % HG_PAGE == 0 ? HG_PAGE : 64;
      expect(next + slack >= heap_end || !access_log_.trace.settings.empty(), fills_heap, last, words,
             "The blocks now end at {}, so the last {} of the heap are in no block.", place(next),
             counted(heap_end - next, "byte"));
    } else if (missed != played_.live.end() && missed->address == played_.result.address &&
               missed->address < next && last.size > 0) {
      expect(false, tiling, last, {header_of(last.at), header_of(missed->address)},
             "The block at {} has size {}, so the {} that was returned lies inside it.", place(last.at),
             last.size, place(missed->address));
    } else if (missed != played_.live.end() && missed->address < next && last.size > 0) {
      expect(false, tiling, last, {header_of(last.at), header_of(missed->address)},
             "The block at {} now has size {}, so it runs over block #{} at {}.", place(last.at), last.size,
             missed->id, place(missed->address));
    } else if (next > heap_end) {
      expect(false, tiling, last, words,
             "The block at {} now has size {}, which runs past the end of the heap.", place(last.at),
             last.size);
    } else {
      expect(false, tiling, last, words,
             "The block at {} now has size {}, but no block starts where it ends, at {}.", place(last.at),
             last.size, place(next));
    }
  }

  void check_tags(const HeapPicture::Block& block) const {
    const uint64_t header = header_of(block.at);
    const uint64_t flag = block.at + static_cast<uint64_t>(layout_.used.value_or(FlagAt{}).offset);
    const bool has_footer =
        layout_.footer && ((!block.used && block.live == nullptr) || layout_.used_have_footers);
    const int64_t last_tag = has_footer ? layout_.footer.value_or(0) : layout_.header.offset;
    const uint64_t footer = block.at + block.size + static_cast<uint64_t>(last_tag);
    if (block.live != nullptr) {
      expect(block.at + block.live->size <= footer, big_enough, block, {header},
             "The block at {} has size {}, which is too small for the {} asked for and its tags.",
             place(block.at), block.size, counted(block.live->size, "byte"));
      expect(block.used, marked_used, block, {flag},
             "Block #{} at {} is in use, but its header says that it is free.", block.live->id,
             place(block.at));
    } else {
      expect(!block.used, marked_free, block, {flag},
             "The block at {} is not in use, but its header says that it is.", place(block.at));
    }
    // Skips the footer checks for a block with no footer, and for the smallest free blocks, which may have no
    // room for one.
    if (!has_footer || (!block.used && block.size <= 16 && layout_.header.width == 8)) return;
    const auto word = reader_.word(footer, layout_.header.width);
    const bool agrees = word && layout_.size.size_in(*word) + layout_.overhead == block.size;
    expect(agrees, footer_size, block, {header, footer},
           "The header of the {} block at {} says size {}, but its footer at {} does not.",
           block.used ? "used" : "free", place(block.at), block.size, place(footer));
    if (agrees && layout_.used) {
      expect(reader_.says_used(*layout_.used, block.at + (footer - header)) == block.used, footer_state,
             block, {header, footer}, "The header of the block at {} says {}, but its footer does not.",
             place(block.at), block.used ? "used" : "free");
    }
  }

  void check_preceding_bit(const HeapPicture::Block& before, uint64_t block) const {
    if (!layout_.preceding_used) return;
    expect(reader_.says_used(*layout_.preceding_used, block) == before.used, preceding_bit, before,
           {header_of(block), header_of(before.at)},
           "The block at {} is {}, but the header after it says that it is not.", place(before.at),
           before.used ? "used" : "free");
  }

  std::string what_is_at(uint64_t address, const std::set<uint64_t>& listed) const {
    const HeapPicture::Block* over = picture_.block_over(address);
    if (over == nullptr) return "to whatever the program left there";
    if (listed.contains(address)) return fmt::format("to {}, which is on a list already", place(address));
    if (over->at != address)
      return fmt::format("to {}, which is now inside the block at {}", place(address), place(over->at));
    return fmt::format("to {}, which is in use", place(address));
  }

  void check_lists() const {
    const WordAt next = layout_.next.value_or(WordAt{});
    std::set<uint64_t> listed;
    for (const HeapPicture::List& list : picture_.lists)
      listed.insert(list.members.begin(), list.members.end());
    for (const HeapPicture::List& list : picture_.lists) {
      const uint64_t link = list.members.empty() ? list.head->address : next.address(list.members.back());
      const uint64_t stray = list.stray.value_or(list.members.empty() ? 0 : list.members.back());
      const HeapPicture::Block* over = picture_.block_over(stray);
      const HeapPicture::Block concerned{
          over == nullptr && !list.members.empty() ? list.members.back() : stray, list.members.size()};
      expect(!list.stray, lists_hold_free_blocks, concerned,
             {link, header_of(over == nullptr ? concerned.at : over->at)}, "A free list leads {}.",
             what_is_at(stray, listed));
      if (!list.members.empty() && layout_.previous) check_first_back_link(list, *layout_.previous);
      for (size_t i = 1; i < list.members.size() && layout_.previous; ++i) {
        const auto [before, after] = std::pair(list.members[i - 1], list.members[i]);
        expect(reader_.link(*layout_.previous, after) == before, back_links, {after, before},
               {layout_.previous->address(after), next.address(before)},
               "The free block at {} links on to {}, but that one does not link back to it.", place(before),
               place(after));
      }
    }
    const uint64_t links_end =
        std::max(next.address(next.width), layout_.previous.value_or(next).address(next.width));
    const uint64_t smallest =
        links_end - static_cast<uint64_t>(layout_.footer.value_or(layout_.header.offset));
    for (const HeapPicture::Block& block : picture_.blocks) {
      if (block.used || block.size < smallest) continue;
      expect(listed.contains(block.at), free_blocks_are_listed, block, {header_of(block.at)},
             "The free block at {} (size {}) is on no free list.", place(block.at), block.size);
    }
  }

  // The first block's back link may be null, a sentinel outside the blocks, or the last block of a circular
  // list.
  void check_first_back_link(const HeapPicture::List& list, const WordAt& previous) const {
    const uint64_t first = list.members.front();
    const auto back = reader_.link(previous, first);
    const bool is_ring = reader_.link(layout_.next.value_or(previous), list.members.back()) == first;
    expect(back && (picture_.block_over(*back) == nullptr || is_ring), first_back_link,
           {first, back.value_or(1)}, {previous.address(first), list.head->address},
           "The free block at {} is the first on its list, but its back link {}.", place(first),
           back ? "leads to " + place(*back) : "holds the program's old data");
  }

  void check_marker(const Anchor& marker) const {
    const uint64_t at = reader_.target(marker).value_or(0);
    if (const HeapPicture::Block* over = picture_.block_over(at)) {
      expect(over->at == at, markers_name_blocks, {at, over->at}, {marker.address, header_of(over->at)},
             "A pointer that you keep to a block still holds {}, which is now inside the block at {}.",
             place(at), place(over->at));
    }
  }

  const Layout& layout_;
  const AccessLog& access_log_;
  const LoggedOp& played_;
  HeapReader reader_;
  HeapPicture picture_;
  Listener tell_;
};

}  // namespace

// Decides which invariants the allocator keeps: those that hold in at least half of the cases seen in the
// logs. A violation persists and causes others, so a block is counted only once for each size and state, and
// a log is counted for an invariant only up to its first violation of it.
HeapChecker::HeapChecker(const Layout& layout, std::span<const MemoryHistory> histories) : layout_(layout) {
  std::array<Vote, kInvariantCount> votes;
  for (const MemoryHistory& history : histories) {
    std::set<std::tuple<Invariant, uint64_t, uint64_t, bool>> seen;
    std::set<Invariant> broken;
    const auto count = [&](Invariant invariant, const HeapPicture::Block& block, bool holds,
                           const auto& /*violation*/) {
      if (broken.contains(invariant) ||
          (holds && !seen.emplace(invariant, block.at, block.size, block.used).second))
        return;
      votes.at(static_cast<size_t>(invariant)).add(holds);
      if (!holds) broken.insert(invariant);
    };
    const std::vector<LoggedOp>& ops = history.access_log().ops;
    for (size_t op = 1; op < std::min(ops.size(), kOpsSampled) && ops[op].returned; ++op) {
      if (!Inspection(layout, history, op, count).run()) break;
    }
  }
  for (size_t i = 0; i < kInvariantCount; ++i) is_kept_.at(i) = votes.at(i).carries(1, 0.5);
  for (const Invariant always : {tiling, big_enough, marked_used})
    is_kept_.at(static_cast<size_t>(always)) = true;
}

std::vector<InvariantViolation> HeapChecker::violations(const MemoryHistory& history, size_t op) const {
  constexpr size_t kMostViolations = 20;
  std::vector<InvariantViolation> found;
  const auto keep = [&](Invariant invariant, const HeapPicture::Block& /*block*/, bool holds,
                        const auto& violation) {
    if (!holds && is_kept_.at(static_cast<size_t>(invariant)) && found.size() < kMostViolations)
      found.push_back(violation());
  };
  Inspection(layout_, history, op, keep).run();
  std::ranges::stable_sort(found, {}, &InvariantViolation::invariant);
  return found;
}

}  // namespace heapgrade::explain
